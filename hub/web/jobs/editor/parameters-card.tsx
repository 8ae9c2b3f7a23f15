import type { ReactNode } from 'react';
import type { WrittenJob } from '../../../../shared/api/job-definition.ts';
import type { WrittenParameter } from '../../../../shared/api/templates.ts';
import { Field, Select } from '../../ui/form.tsx';
import { Columns } from '../../ui/layout.tsx';
import { GrowingInput } from '../growing-input.tsx';
import { FlagField, ListField, TextField } from './fields.tsx';
import { ListCard } from './list-card.tsx';
import { type Part, useProblem } from './part.ts';

const TYPES = ['text', 'number', 'boolean', 'select', 'password'] as const;

export function ParametersCard({ of }: { of: Part<WrittenJob> }): ReactNode {
  return (
    <ListCard
      of={of}
      name="params"
      title="Parameters"
      add="Add a parameter"
      fresh={{ name: '' }}
      isOrdered
      empty="A parameter is asked for at each run, and reaches the script as a variable."
      describe={({ name, type = 'text', required, default: usual }) => ({
        title: name || 'New parameter',
        detail: [type, required && 'required', usual !== undefined && `default ${usual}`]
          .filter(Boolean)
          .join(' · '),
      })}
    >
      {(part) => <ParameterFields of={part} />}
    </ListCard>
  );
}

function ParameterFields({ of }: { of: Part<WrittenParameter> }): ReactNode {
  const { type = 'text', default: usual = '' } = of.value;
  const defaultProblem = useProblem(of, 'default');
  const setType = (chosen: string): void =>
    of.set({
      type: chosen === 'text' ? undefined : (chosen as WrittenParameter['type']),
      options: undefined,
      ...(chosen === 'password' && { default: undefined }),
    });
  return (
    <>
      <Columns min={160}>
        <TextField of={of} name="name" label="Variable" placeholder="DATABASE" isCode required />
        <Field
          label="Type"
          hint={type === 'password' && 'Masked. Without a value, the secret of this name is used.'}
        >
          <Select options={TYPES} value={type} onChange={setType} />
        </Field>
        {type !== 'password' && (
          <Field label="Default" problem={defaultProblem}>
            {type === 'boolean' ? (
              <Select
                options={[
                  { value: '', label: 'None' },
                  ...new Set(['true', 'false', String(usual) || 'true']),
                ]}
                value={String(usual)}
                onChange={(value) => of.set({ default: value || undefined })}
              />
            ) : (
              <GrowingInput
                value={String(usual)}
                onChange={(value) => of.set({ default: value || undefined })}
              />
            )}
          </Field>
        )}
      </Columns>
      {type === 'select' && (
        <ListField of={of} name="options" label="Options" hint="One on each line." isLines />
      )}
      <Columns min={160}>
        <TextField of={of} name="label" label="Label" />
        <TextField
          of={of}
          name="validation"
          label="Must match"
          hint="A regular expression (RE2) for the whole value."
          isCode
        />
      </Columns>
      <TextField of={of} name="description" label="Help text" />
      <FlagField of={of} name="required" label="Required" />
    </>
  );
}
