import { type ReactNode, useEffect, useRef, useState } from 'react';
import { Input } from './form.tsx';

const PAUSE_MS = 200;

interface FilterProps {
  label: string;
  placeholder?: string;
  /** The id of a datalist. */
  list?: string;
  onFocus?(): void;
  /** From the address. */
  value: string | undefined;
  onChange(value: string | undefined): void;
}

/** A filter that lives in the address, and gets there when the typing pauses. */
export function FilterInput({
  label,
  placeholder = label,
  value,
  onChange,
  ...rest
}: FilterProps): ReactNode {
  const [draft, setDraft] = useState<string>();
  const timer = useRef<ReturnType<typeof setTimeout>>(undefined);
  useEffect(() => () => clearTimeout(timer.current), []);
  if (draft !== undefined && draft === (value ?? '')) setDraft(undefined);
  const type = (text: string): void => {
    setDraft(text);
    clearTimeout(timer.current);
    timer.current = setTimeout(() => onChange(text || undefined), PAUSE_MS);
  };
  return (
    <Input
      type="search"
      size={28}
      aria-label={label}
      placeholder={placeholder}
      value={draft ?? value ?? ''}
      onChange={type}
      {...rest}
    />
  );
}
