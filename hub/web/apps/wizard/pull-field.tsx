import type { ReactNode } from 'react';
import type { PullPolicy } from '../../../../shared/containers/spec.ts';
import { Field, Select } from '../../ui/form.tsx';
import type { Drafting } from './draft.ts';

const POLICIES: { value: PullPolicy; label: string }[] = [
  { value: 'missing', label: 'If the server does not have them' },
  { value: 'always', label: 'Always' },
  { value: 'never', label: 'Never' },
];

export function PullField({ draft, change }: Drafting): ReactNode {
  return (
    <Field label="Pull images">
      <Select
        value={draft.pull}
        options={POLICIES}
        onChange={(pull) => change({ pull: pull as PullPolicy })}
      />
    </Field>
  );
}
