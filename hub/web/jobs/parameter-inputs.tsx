import type { ReactNode } from 'react';
import type { WrittenParameter } from '../../../shared/api/templates.ts';
import { Checkbox, Field, Input, Select } from '../ui/form.tsx';
import { GrowingInput } from './growing-input.tsx';
import css from './jobs.module.css';

export type Values = Record<string, string>;

const YES = /^(true|yes|on|1)$/i;

/** The parameter that a refusal of the hub is about, if any. */
export function refusedParameter(
  error: Error | null | undefined,
): { name: string; problem: string } | undefined {
  const [, name, rule] = /The parameter (\w+) (.*)/s.exec(error?.message ?? '') ?? [];
  return name ? { name, problem: `It ${rule}` } : undefined;
}

interface InputsProps {
  parameters: WrittenParameter[];
  /** Only those that were given. The others show their defaults. */
  values: Values;
  onChange(values: Values): void;
  /** The values will be written into a job, which can hold no password. */
  areSaved?: boolean;
  /** A required one may be left for later. */
  areOptional?: boolean;
  error?: Error | null;
}

export function ParameterInputs({
  parameters,
  values,
  onChange,
  areSaved,
  areOptional,
  error,
}: InputsProps): ReactNode {
  const refused = refusedParameter(error);
  const fromSecrets = areSaved ? parameters.filter(({ type }) => type === 'password') : [];
  return (
    <>
      {parameters
        .filter((parameter) => !fromSecrets.includes(parameter))
        .map((parameter) => {
          const { name } = parameter;
          const usual = String(parameter.default ?? '');
          const { [name]: _, ...others } = values;
          return (
            <ParameterInput
              key={name}
              parameter={parameter}
              value={Object.hasOwn(values, name) ? (values[name] ?? '') : usual}
              isNeeded={!!parameter.required && !areOptional}
              problem={refused?.name === name ? refused.problem : undefined}
              onChange={(value) => onChange(value === usual ? others : { ...values, [name]: value })}
            />
          );
        })}
      {fromSecrets.length > 0 && (
        <p className={css.note}>
          A job cannot hold a password. These come from the secrets of their names:{' '}
          {fromSecrets.map(({ name }) => name).join(', ')}.
        </p>
      )}
    </>
  );
}

interface InputProps {
  parameter: WrittenParameter;
  value: string;
  isNeeded: boolean;
  problem: string | undefined;
  onChange(value: string): void;
}

function ParameterInput({ parameter, value, isNeeded, problem, onChange }: InputProps): ReactNode {
  const { name, type = 'text', description, required, validation } = parameter;
  const label = parameter.label || name;
  const hasDefault = String(parameter.default ?? '') !== '';
  if (type === 'boolean' && hasDefault) {
    return (
      <div>
        <Checkbox label={label} checked={YES.test(value)} onChange={(isOn) => onChange(String(isOn))} />
        {(problem ?? description) && <p className={css.note}>{problem ?? description}</p>}
      </div>
    );
  }
  const words = [
    required && 'Required.',
    description,
    type === 'password' && `If it is empty, the secret ${name} is used.`,
  ]
    .filter(Boolean)
    .join(' ');
  const hint = (words || validation) && (
    <>
      {words}{' '}
      {validation && (
        <>
          Must match <code>{validation}</code>
        </>
      )}
    </>
  );
  const control = { value, onChange, required: isNeeded };
  const unset = hasDefault ? [] : [{ value: '', label: required ? 'Choose' : 'Not set' }];
  return (
    <Field label={label} hint={hint} problem={problem}>
      {type === 'text' && <GrowingInput {...control} />}
      {type === 'number' && (
        <Input
          {...control}
          pattern="-?\d+(\.\d+)?"
          title="A number, such as 3 or 2.5"
          placeholder={String(parameter.default ?? '')}
        />
      )}
      {type === 'password' && (
        <Input type="password" autoComplete="new-password" value={value} onChange={onChange} />
      )}
      {type === 'select' && (
        <Select
          {...control}
          options={[...unset, ...new Set([...(parameter.options ?? []).map(String), value].filter(Boolean))]}
        />
      )}
      {type === 'boolean' && (
        <Select
          {...control}
          value={value && String(YES.test(value))}
          options={[...unset, { value: 'true', label: 'Yes' }, { value: 'false', label: 'No' }]}
        />
      )}
    </Field>
  );
}
