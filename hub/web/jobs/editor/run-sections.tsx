/** How it is run. A job has these fields, and so does a step. */
import type { ReactNode } from 'react';
import { Field, Select } from '../../ui/form.tsx';
import { Columns } from '../../ui/layout.tsx';
import { ListField, NumberField, Section, TextField } from './fields.tsx';
import { PairsField } from './pairs-field.tsx';
import { inner, type Part, useProblem } from './part.ts';
import type { Script } from './script-fields.tsx';

interface SectionProps {
  of: Part<Script>;
}

/** With `inherits`, a field that is left out is the saved job's. */
export function RolloutSection({ of, inherits }: SectionProps & { inherits?: boolean }): ReactNode {
  const usual = (words: string): string => (inherits ? "The job's" : words);
  const { one } = of.value;
  const options = [
    ...(inherits ? [{ value: '', label: 'As the job says' }] : []),
    { value: inherits ? 'false' : '', label: 'Every server that matches' },
    { value: 'true', label: 'Only the least loaded one' },
  ];
  return (
    <Section of={of} names={['one', 'batch', 'maxFailures', 'offlineTimeout']} title="Rollout">
      <Field label="Runs on">
        <Select
          options={options}
          value={String((inherits ? one : one || undefined) ?? '')}
          onChange={(value) => of.set({ one: value ? value === 'true' : undefined })}
        />
      </Field>
      <Columns min={140}>
        <TextField of={of} name="batch" label="At once" placeholder={usual('All')} hint="Such as 5 or 25%." />
        <TextField
          of={of}
          name="maxFailures"
          label="Failures allowed"
          placeholder={usual('Any number')}
          hint="One more stops it."
        />
      </Columns>
      <TextField of={of} name="offlineTimeout" label="Wait for an offline server" placeholder={usual('1m')} />
    </Section>
  );
}

export function RetrySection({ of }: SectionProps): ReactNode {
  const retry = inner(of, 'retry');
  return (
    <Section of={of} names={['retry']} title="Retries">
      <Columns min={140}>
        <NumberField of={retry} name="count" label="Further attempts" hint="For each server that fails." />
        <TextField of={retry} name="delay" label="Delay" placeholder="60s" />
        <NumberField
          of={retry}
          name="backoff"
          label="Backoff"
          placeholder="1"
          hint="Multiplies each delay."
        />
        <TextField of={retry} name="window" label="Window" placeholder="1h" hint="No attempt starts later." />
      </Columns>
    </Section>
  );
}

export function VariablesSection({ of }: SectionProps): ReactNode {
  return (
    <Section of={of} names={['env', 'secrets']} title="Variables and secrets">
      <PairsField
        label="Variables"
        noun="variable"
        hint="Whoever can read the job can read these."
        problem={useProblem(of, 'env')}
        value={of.value.env}
        onChange={(env) => of.set({ env })}
      />
      <ListField
        of={of}
        name="secrets"
        label="Secrets"
        placeholder="PGPASSWORD, API_TOKEN"
        hint="Their names. Each arrives as a variable, and is masked in the output."
      />
    </Section>
  );
}
