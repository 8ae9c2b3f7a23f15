import type { ReactNode } from 'react';
import { errorMessage } from '../../../shared/errors.ts';
import { parseSelector } from '../../../shared/selector.ts';
import { plural } from '../../../shared/units.ts';
import { api, read, readAll } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';
import { Field, Input } from '../ui/form.tsx';
import { useDebounced } from '../ui/use-debounced.ts';

const NAMED = 8;

interface SelectorProps {
  label?: string;
  project: string;
  value: string;
  onChange(value: string): void;
}

/** A selector, with the servers that it matches as it is typed. */
export function SelectorField({ label = 'Servers', project, value, onChange }: SelectorProps): ReactNode {
  const on = useDebounced(value.trim());
  const problem = problemOf(on);
  const { data = [] } = useAnswer(
    ['matches', project, on],
    () => readAll((page) => read(api.servers.$get({ query: { ...page, project, on } }))),
    {
      on: ['servers'],
      enabled: !!on && !problem,
      keepsLast: true,
    },
  );
  const names = data
    .slice(0, NAMED)
    .map(({ name }) => name)
    .join(', ');
  const hint = on
    ? `${plural(data.length, 'server')}: ${names}`
    : 'A name, a glob such as web-*, labels such as role=web, or all.';
  return (
    <Field label={label} hint={hint} problem={problem}>
      <Input isCode value={value} onChange={onChange} placeholder="role=web" />
    </Field>
  );
}

function problemOf(selector: string): string | undefined {
  try {
    if (selector) parseSelector(selector);
    return undefined;
  } catch (error) {
    return errorMessage(error);
  }
}
