import { type ReactNode, useRef } from 'react';
import type { SelectorPreview } from '../../../shared/api/run-reports.ts';
import { plural } from '../../../shared/units.ts';
import { api, read } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';
import { Field, Input } from '../ui/form.tsx';
import { useDebounced } from '../ui/use-debounced.ts';
import css from './selector-field.module.css';

/** It travels in an address, which proxies keep short. */
const MAX_PREVIEWED = 2000;
const HOW = 'A name, a glob such as web-*, labels such as role=web, or all.';

interface SelectorProps {
  label?: string;
  project: string;
  value: string;
  isRequired?: boolean;
  onChange(value: string): void;
}

/** A selector, with the servers that it matches as it is typed. */
export function SelectorField({
  label = 'Servers',
  project,
  value,
  isRequired,
  onChange,
}: SelectorProps): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  const on = useDebounced(value.trim());
  const isTooLong = on.length > MAX_PREVIEWED;
  const { data, error } = useAnswer(
    ['selector', project, on],
    async (signal) => ({
      on,
      ...(await read(api['selector-preview'].$get({ query: { project, on } }, { init: { signal } }))),
    }),
    { on: ['servers'], enabled: !isTooLong, keepsLast: true },
  );
  const preview = isTooLong ? undefined : data;
  const suggestions = preview?.suggestions ?? [];
  const note = isTooLong ? 'It is too long to be checked while you type.' : (error?.message ?? HOW);
  return (
    <div className={css.selector}>
      <Field
        label={label}
        hint={preview?.on ? describeMatches(preview) : note}
        problem={preview?.problem ?? undefined}
      >
        <Input
          ref={input}
          isCode
          required={isRequired}
          value={value}
          onChange={onChange}
          placeholder="role=web"
        />
      </Field>
      <fieldset className={css.suggestions} aria-label="Suggestions">
        {suggestions.map(({ term, selector, servers }) => (
          <button
            key={term}
            type="button"
            title={`${selector} matches ${plural(servers, 'server')}`}
            onClick={() => {
              onChange(selector);
              input.current?.focus();
            }}
          >
            <code>{term}</code> {servers}
          </button>
        ))}
      </fieldset>
    </div>
  );
}

function describeMatches({ online, offline, draining, names }: SelectorPreview): ReactNode {
  const more = online + offline - names.length;
  return (
    <>
      {plural(online + offline, 'server')}: {names.join(', ')}
      {more > 0 && ` and ${more} more`} ·{' '}
      <span data-tone={online > 0 ? 'good' : 'plain'}>{online} online</span>
      {offline > 0 && <span data-tone="warn">, {offline} offline</span>}
      {draining > 0 && <span data-tone="warn">, {draining} draining, which a run skips</span>}
    </>
  );
}
