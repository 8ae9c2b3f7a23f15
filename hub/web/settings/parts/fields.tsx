import type { ReactNode } from 'react';
import { LIMITS } from '../../../../shared/limits.ts';
import { Checkbox, Field, Input } from '../../ui/form.tsx';
import css from './parts.module.css';

interface ChecklistProps<Value> {
  legend: string;
  options: { value: Value; note?: string | undefined }[];
  chosen: Value[];
  onChange(chosen: Value[]): void;
}

/** Any number of a few. */
export function Checklist<Value extends string>({
  legend,
  options,
  chosen,
  onChange,
}: ChecklistProps<Value>): ReactNode {
  return (
    <fieldset className={css.group}>
      <legend>{legend}</legend>
      <div>
        {options.map(({ value, note }) => (
          <Checkbox
            key={value}
            label={
              <>
                <code>{value}</code> <span className="soft">{note}</span>
              </>
            }
            checked={chosen.includes(value)}
            onChange={(isOn) => onChange(isOn ? [...chosen, value] : chosen.filter((each) => each !== value))}
          />
        ))}
      </div>
    </fieldset>
  );
}

interface NewPasswordProps {
  label: string;
  hint?: string;
  required?: boolean;
  value: string;
  onChange(value: string): void;
}

export function NewPassword({ label, hint = '', ...rest }: NewPasswordProps): ReactNode {
  return (
    <Field label={label} hint={`${LIMITS.minPasswordLength} characters or more. ${hint}`}>
      <Input type="password" autoComplete="new-password" minLength={LIMITS.minPasswordLength} {...rest} />
    </Field>
  );
}

/** Looks like a Field, for what is not a single control. */
export function Captioned({ caption, children }: { caption: string; children: ReactNode }): ReactNode {
  return (
    <div className={css.captioned}>
      <p>{caption}</p>
      {children}
    </div>
  );
}
