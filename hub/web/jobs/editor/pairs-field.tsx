import { Plus, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, IconButton } from '../../ui/button.tsx';
import { Input } from '../../ui/form.tsx';
import { GrowingInput } from '../growing-input.tsx';
import css from './editor.module.css';
import { useTyped } from './use-typed.ts';

type Pair = [name: string, value: string];

interface PairsProps {
  label: string;
  /** What one pair is called, in small letters. */
  noun: string;
  hint?: ReactNode;
  problem: string | undefined;
  value: Record<string, unknown> | undefined;
  onChange(value: Record<string, string> | undefined): void;
}

/** Names with their values, such as variables. */
export function PairsField({ label, noun, hint, problem, value, onChange }: PairsProps): ReactNode {
  const [pairs, setPairs] = useTyped(
    value as Record<string, string> | undefined,
    toPairs,
    fromPairs,
    onChange,
  );
  return (
    <fieldset className={css.group}>
      <legend>{label}</legend>
      {pairs.map(([name, text], index) => {
        const isRepeated = name !== '' && pairs.findIndex(([other]) => other === name) < index;
        return (
          <div key={index} className={css.pair}>
            <Input
              isCode
              ref={(input) => input?.setCustomValidity(isRepeated ? `${name} is given twice.` : '')}
              aria-label={`Name of ${noun} ${index + 1}`}
              aria-invalid={isRepeated}
              placeholder="NAME"
              required={text !== ''}
              value={name}
              onChange={(typed) => setPairs(pairs.with(index, [typed, text]))}
            />
            <GrowingInput
              isCode
              aria-label={`Value of ${noun} ${index + 1}`}
              value={text}
              onChange={(typed) => setPairs(pairs.with(index, [name, typed]))}
            />
            <IconButton
              icon={X}
              label={`Remove ${noun} ${index + 1}`}
              onClick={() => setPairs(pairs.toSpliced(index, 1))}
            />
          </div>
        );
      })}
      <Button icon={Plus} onClick={() => setPairs([...pairs, ['', '']])}>
        Add a {noun}
      </Button>
      {(problem ?? hint) && <p data-tone={problem ? 'bad' : 'plain'}>{problem ?? hint}</p>}
    </fieldset>
  );
}

function toPairs(values: Record<string, string> | undefined): Pair[] {
  return Object.entries(values ?? {}).map(([name, value]) => [name, String(value)]);
}

function fromPairs(pairs: Pair[]): Record<string, string> | undefined {
  const given = pairs.filter(([name, value]) => name || value);
  return given.length > 0 ? Object.fromEntries(given) : undefined;
}
