import { useState } from 'react';

interface Draft<Values> {
  values: Values;
  set(change: Partial<Values>): void;
  /** The props of an Input, Select or Textarea. */
  text(name: KeysOf<Values, string>): { value: string; onChange(value: string): void };
  /** The props of a Checkbox. */
  flag(name: KeysOf<Values, boolean>): { checked: boolean; onChange(isChecked: boolean): void };
}

type KeysOf<Values, Kind> = { [Key in keyof Values]: Values[Key] extends Kind ? Key : never }[keyof Values];

/** What a form holds so far. */
export function useDraft<Values extends object>(initial: Values): Draft<Values> {
  const [values, setValues] = useState(initial);
  const set = (change: object): void => setValues((before) => ({ ...before, ...change }));
  return {
    values,
    set,
    text: (name) => ({ value: values[name] as string, onChange: (value) => set({ [name]: value }) }),
    flag: (name) => ({ checked: values[name] as boolean, onChange: (value) => set({ [name]: value }) }),
  };
}

/** The items of a list that was typed with commas, spaces or line ends. */
export function splitList(text: string): string[] {
  return text.split(/[\s,]+/).filter(Boolean);
}
