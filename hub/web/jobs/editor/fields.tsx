/** Controls that are each tied to one field of the draft. An empty one takes its field out. */
import type { ReactNode } from 'react';
import { Checkbox, Field, Input, type Option, Select, Textarea } from '../../ui/form.tsx';
import { Folded } from '../../ui/layout.tsx';
import { type Part, unlessEmpty, useProblem } from './part.ts';
import { useTyped } from './use-typed.ts';

export interface FieldProps<Value> {
  of: Part<Value>;
  name: keyof Value & string;
  label: string;
  hint?: ReactNode;
  placeholder?: string;
}

export function put<Value>(part: Part<Value>, name: keyof Value, value: unknown): void {
  part.set({ [name]: value } as Partial<Value>);
}

type TextProps<Value> = FieldProps<Value> & {
  isCode?: boolean;
  required?: boolean;
  rows?: number;
  list?: string;
};

export function TextField<Value>({
  of,
  name,
  label,
  hint,
  rows,
  list,
  ...rest
}: TextProps<Value>): ReactNode {
  const control = {
    ...rest,
    value: String(of.value[name] ?? ''),
    onChange: (text: string) => put(of, name, text || undefined),
  };
  return (
    <Field label={label} hint={hint} problem={useProblem(of, name)}>
      {rows ? <Textarea rows={rows} {...control} /> : <Input list={list} {...control} />}
    </Field>
  );
}

export function NumberField<Value>({ of, name, label, hint, placeholder }: FieldProps<Value>): ReactNode {
  const [text, type] = useTyped<unknown, string>(
    of.value[name],
    (value) => String(value ?? ''),
    (typed) => (typed === '' ? undefined : Number(typed)),
    (value) => put(of, name, value),
  );
  return (
    <Field label={label} hint={hint} problem={useProblem(of, name)}>
      <Input type="number" step="any" placeholder={placeholder} value={text} onChange={type} />
    </Field>
  );
}

/** Items between commas, or with `isLines` one on each line. */
export function ListField<Value>({
  of,
  name,
  label,
  hint,
  placeholder,
  isLines,
}: FieldProps<Value> & { isLines?: boolean }): ReactNode {
  const [value, onChange] = useTyped(
    of.value[name] as unknown[] | undefined,
    (items) => (items ?? []).join(isLines ? '\n' : ', '),
    (typed) => unlessEmpty(typed.split(isLines ? '\n' : ',').flatMap((item) => item.trim() || [])),
    (items) => put(of, name, items),
  );
  const control = { value, onChange, placeholder };
  return (
    <Field label={label} hint={hint} problem={useProblem(of, name)}>
      {isLines ? <Textarea isCode rows={3} {...control} /> : <Input {...control} />}
    </Field>
  );
}

/** The first option is what it means to leave the field out. */
export function SelectField<Value>({
  of,
  name,
  label,
  hint,
  options,
}: FieldProps<Value> & { options: Record<string, string> }): ReactNode {
  const [usual = ''] = Object.keys(options);
  const choices: Option[] = Object.entries(options).map(([value, label]) => ({ value, label }));
  return (
    <Field label={label} hint={hint} problem={useProblem(of, name)}>
      <Select
        options={choices}
        value={String(of.value[name] ?? usual)}
        onChange={(value) => put(of, name, value === usual ? undefined : value)}
      />
    </Field>
  );
}

export function FlagField<Value>({ of, name, label }: FieldProps<Value>): ReactNode {
  return (
    <Checkbox
      label={label}
      checked={!!of.value[name]}
      onChange={(isOn) => put(of, name, isOn || undefined)}
    />
  );
}

interface SectionProps<Value> {
  of: Part<Value>;
  names: (keyof Value & string)[];
  title: string;
  children: ReactNode;
}

/** Folded away. It says how many of its fields are set, and opens when the hub refuses one of them. */
export function Section<Value>({ of, names, title, children }: SectionProps<Value>): ReactNode {
  const hasProblem = !!useProblem(of, ...names);
  const count = names.filter((name) => of.value[name] !== undefined).length;
  return (
    <Folded summary={count > 0 ? `${title} · ${count} set` : title} isOpen={hasProblem}>
      {children}
    </Folded>
  );
}
