import type { ReactNode } from 'react';
import { Options } from '../../ui/options.tsx';
import { Notice } from '../../ui/states.tsx';
import type { Answers } from './answers.ts';
import type { Drafting } from './draft.ts';
import { SettingField } from './setting-field.tsx';

const MODES = [
  {
    value: 'letsencrypt',
    label: "Let's Encrypt",
    hint: 'Browsers trust it, and it renews itself. The domain must lead to the server, whose port 80 must be open to the internet.',
  },
  {
    value: 'self-signed',
    label: 'Self-signed',
    hint: 'Encrypted, but browsers warn about it. For a private network.',
  },
  {
    value: 'none',
    label: 'None',
    hint: 'Plain HTTP, so passwords travel unencrypted. For a server behind another proxy.',
  },
];

interface TlsProps extends Drafting {
  answers: Answers;
  showsFaults: boolean;
}

export function TlsFields({ answers: { tls, mismatch }, showsFaults, ...drafting }: TlsProps): ReactNode {
  const { draft, change } = drafting;
  return (
    <>
      {tls.map((answer) =>
        answer.setting.key === 'tls' ? (
          <Options
            key="tls"
            label="Certificate"
            value={answer.text}
            options={MODES}
            onChange={(mode) => change({ values: { ...draft.values, tls: mode } })}
          />
        ) : (
          <SettingField key={answer.setting.key} {...{ answer, showsFaults }} {...drafting} />
        ),
      )}
      {mismatch && <Notice tone="bad">{mismatch}</Notice>}
    </>
  );
}
