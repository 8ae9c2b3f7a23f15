import { Eye, EyeOff } from 'lucide-react';
import { type ComponentProps, type ReactNode, useState } from 'react';
import type { Setting } from '../../../../shared/catalog/template.ts';
import { IconButton } from '../../ui/button.tsx';
import { Field, Input, Select } from '../../ui/form.tsx';
import { labelOf } from '../words.ts';
import type { Answer } from './answers.ts';
import type { Drafting } from './draft.ts';
import css from './wizard.module.css';

const YES_OR_NO = [
  { value: 'true', label: 'Yes' },
  { value: 'false', label: 'No' },
];

// Not the browser's own types of field, which drop or refuse what the hub would normalise.
const LOOKS: Partial<Record<Setting['type'], ComponentProps<typeof Input>>> = {
  port: { inputMode: 'numeric' },
  domain: { inputMode: 'url', placeholder: 'app.example.com' },
  email: { inputMode: 'email' },
  url: { inputMode: 'url', placeholder: 'https://' },
  path: { isCode: true, placeholder: '/srv/data' },
};

interface FieldProps extends Drafting {
  answer: Answer;
  /** They have tried to go on. Until then, a fault shows only once they have typed in the field and left it. */
  showsFaults: boolean;
}

export function SettingField({ answer, showsFaults, draft, change }: FieldProps): ReactNode {
  const [wasLeft, setLeft] = useState(false);
  const { setting, text, value, fault, isLocked } = answer;
  const { key, type, choices = [] } = setting;
  const control = {
    value: text,
    disabled: isLocked,
    'aria-required': isNeeded(answer),
    onBlur: () => setLeft(wasLeft || text !== ''),
    onChange: (typed: string) =>
      change(
        type === 'password'
          ? { passwords: { ...draft.passwords, [key]: typed }, hasLostPasswords: false }
          : { values: { ...draft.values, [key]: typed } },
      ),
  };
  const options = type === 'boolean' ? YES_OR_NO : choices;
  const blank = setting.default === undefined && (!value || type === 'choice') ? [''] : [];
  return (
    <Field
      label={labelOf(setting)}
      hint={hintOf(answer)}
      problem={showsFaults || wasLeft ? fault : undefined}
    >
      {type === 'password' ? (
        <PasswordInput name={labelOf(setting)} {...control} />
      ) : options.length > 0 ? (
        <Select {...control} value={value ?? ''} options={[...blank, ...options]} />
      ) : (
        <Input {...LOOKS[type]} {...control} />
      )}
    </Field>
  );
}

function PasswordInput({ name, ...control }: ComponentProps<typeof Input>): ReactNode {
  const [isShown, setShown] = useState(false);
  return (
    <div className={css.password}>
      <Input type={isShown ? 'text' : 'password'} autoComplete="new-password" {...control} />
      <IconButton
        icon={isShown ? EyeOff : Eye}
        label={`${isShown ? 'Hide' : 'Show'} ${name}`}
        disabled={control.disabled}
        onClick={() => setShown(!isShown)}
      />
    </div>
  );
}

function isNeeded({ setting, isKept }: Answer): boolean {
  return setting.required && setting.default === undefined && !setting.generate && !isKept;
}

function hintOf(answer: Answer): ReactNode {
  const { setting, text, value, isLocked, isKept } = answer;
  const { type, description, generate, reveal, fixed } = setting;
  const words = [
    isNeeded(answer) && 'Required.',
    description,
    isKept && !isLocked && 'Leave it empty to keep the present one.',
    !isKept && generate && `If it is empty, one is generated${reveal ? ', which you can reveal later' : ''}.`,
    fixed && 'It cannot change after the install.',
  ]
    .filter(Boolean)
    .join(' ');
  if (!value || value === text || type === 'boolean') return words || undefined;
  return (
    <>
      It will be <b>{value}</b>. {words}
    </>
  );
}
