/** What the schema says of a template, in words for its author. */
import { z } from 'zod';
import { suggest } from '../../nearest.ts';
import type { Fault, Path } from './fault.ts';

const KINDS: Record<string, string> = {
  string: 'text. If it begins with {{ or [, or holds ": ", put it in quotes',
  array: 'a list, such as [a, b]',
  object: 'fields, each as "key: value"',
  record: 'fields, each as "key: value"',
  boolean: 'true or false, without quotes',
  int: 'a whole number, without quotes',
  number: 'a number, without quotes',
};

/** Passed to `safeParse`. A schema's own message comes first, and zod's last. */
export const plainWords: z.core.$ZodErrorMap = (issue) => {
  if (issue.code === 'invalid_type') {
    if (issue.input === undefined) return 'It is required.';
    return issue.input === null
      ? 'It has no value.'
      : `It must be ${KINDS[issue.expected] ?? issue.expected}.`;
  }
  if (issue.code === 'invalid_value') {
    const typed = String(issue.input ?? '');
    return `${typed ? 'There is no such choice' : 'It is required'}. ${suggest(typed, issue.values.map(String))}`;
  }
  if (issue.code === 'invalid_union' && Array.isArray(issue.options)) {
    const typed = String((issue.input as { type?: unknown }).type ?? '');
    return `${typed ? 'There is no such type' : 'It is required'}. ${suggest(typed, issue.options.map(String))}`;
  }
  if (issue.code === 'invalid_union') return 'It must be text or a number.';
  if (issue.code === 'too_small' && issue.minimum === 1 && issue.origin !== 'number')
    return 'It cannot be empty.';
  if (issue.code === 'unrecognized_keys') {
    const known = keysOf(issue.inst);
    return issue.keys.map((key) => `There is no such field. ${suggest(key, known)}`).join('\n');
  }
  return undefined;
};

export function faultsOf({ issues }: z.ZodError, within: Path = []): Fault[] {
  return issues.flatMap((issue) => {
    const path = [...within, ...(issue.path as Path)];
    if (issue.code !== 'unrecognized_keys')
      return [{ path, message: issue.message.replace(/[^.?]$/, '$&.') }];
    const messages = issue.message.split('\n');
    return issue.keys.map((key, index) => ({ path: [...path, key], message: messages[index] ?? '' }));
  });
}

function keysOf(schema: unknown): string[] {
  if (schema instanceof z.ZodObject) return Object.keys(schema.shape);
  const key = schema instanceof z.ZodRecord ? schema.keyType : undefined;
  return key instanceof z.ZodEnum ? key.options.map(String) : [];
}
