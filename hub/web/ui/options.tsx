import { type ReactNode, useId } from 'react';
import css from './options.module.css';

interface OptionsProps {
  label: string;
  value: string;
  options: readonly { value: string; label: string; hint?: string | undefined }[];
  onChange(value: string): void;
}

/** One of a few, each of which needs a sentence. */
export function Options({ label, value, options, onChange }: OptionsProps): ReactNode {
  const name = useId();
  return (
    <fieldset className={css.options}>
      <legend>{label}</legend>
      {options.map((option) => (
        <label key={option.value}>
          <input
            type="radio"
            name={name}
            checked={option.value === value}
            onChange={() => onChange(option.value)}
          />
          <span className="strong">{option.label}</span>
          {option.hint && <small>{option.hint}</small>}
        </label>
      ))}
    </fieldset>
  );
}
