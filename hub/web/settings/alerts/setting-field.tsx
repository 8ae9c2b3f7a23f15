import type { ReactNode } from 'react';
import { Checkbox, Field, Input, Select } from '../../ui/form.tsx';
import type { Setting } from './channel-kinds.ts';

interface SettingFieldProps {
  setting: Setting;
  value: string | null | undefined;
  onChange(value: string | null): void;
  /** It is a secret that the hub has. */
  isStored: boolean;
  isMoved: boolean;
}

export function SettingField({ setting, value, onChange, isStored, isMoved }: SettingFieldProps): ReactNode {
  const { name, label, hint, placeholder, isRequired, isSecret, kind, options } = setting;
  const isSigningSecret = name === 'secret';
  const isRemoved = value === null;
  const isWantedAgain = isStored && isMoved && !isSigningSecret && !isRemoved;
  const storedHint = isWantedAgain
    ? 'Give it again, as you have changed where it goes.'
    : 'Leave it empty to keep it.';
  return (
    <div>
      <Field label={label} hint={isStored ? storedHint : hint}>
        {options ? (
          <Select options={options} value={value ?? ''} onChange={onChange} />
        ) : (
          <Input
            type={isSecret ? 'password' : kind === 'number' ? 'number' : 'text'}
            autoComplete={isSecret ? 'new-password' : 'off'}
            placeholder={isStored ? 'Stored' : placeholder}
            required={isWantedAgain || (isRequired && !isStored)}
            disabled={isRemoved}
            value={value ?? ''}
            onChange={onChange}
          />
        )}
      </Field>
      {isStored && !isRequired && (
        <Checkbox
          label={isSigningSecret ? 'Make a new one' : `Remove the ${name}`}
          checked={isRemoved}
          onChange={(isChecked) => onChange(isChecked ? null : '')}
        />
      )}
    </div>
  );
}
