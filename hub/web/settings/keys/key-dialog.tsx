import { type ReactNode, useState } from 'react';
import { DEFAULTS, LIMITS } from '../../../../shared/limits.ts';
import { leastRole, RIGHTS, SCOPES, type Scope } from '../../../../shared/rights.ts';
import { formatDuration } from '../../../../shared/units.ts';
import { api, read } from '../../client/api.ts';
import { useSession } from '../../client/session.ts';
import { useAction } from '../../client/use-action.ts';
import { Dialog } from '../../ui/dialog.tsx';
import { Checkbox, Field, Form, Input, Select } from '../../ui/form.tsx';
import { Columns } from '../../ui/layout.tsx';
import { Checklist } from '../parts/fields.tsx';
import { ShownOnce } from '../parts/shown-once.tsx';
import { useDraft } from '../parts/use-draft.ts';

const WIDE_SCOPES: Partial<Record<Scope, string>> = {
  'read:*': 'every read scope',
  'write:*': 'every write scope, and run:jobs',
  'access:admin': 'all that you may do',
};

function noteOn(scope: Scope): string | undefined {
  const right = RIGHTS.find((each) => each === scope);
  return right ? `as ${leastRole(right)}` : WIDE_SCOPES[scope];
}

export function KeyDialog({ onClose }: { onClose(): void }): ReactNode {
  const session = useSession();
  const { values, text, flag } = useDraft({
    name: '',
    project: session.project ?? '',
    ttl: formatDuration(DEFAULTS.apiKeyTtlMs),
    test: false,
  });
  const [chosen, choose] = useState<Scope[]>();
  // As in the API: a test key needs the write scopes in order to plan.
  const scopes = chosen ?? (values.test ? ['read:*', 'write:*'] : ['read:*']);
  const create = useAction(
    () => read(api.apikeys.$post({ json: { ...values, scopes, project: values.project || undefined } })),
    { isInForm: true },
  );
  if (create.data) {
    return (
      <ShownOnce
        title={`The key ${create.data.name}`}
        label="the key"
        value={create.data.key}
        onClose={onClose}
      >
        Put it in <code>DROVER_TOKEN</code>, or send it as <code>Authorization: Bearer KEY</code>.
      </ShownOnce>
    );
  }
  return (
    <Dialog title="New API key" onClose={onClose} isWide>
      <Form action={create} submit="Make the key" onSubmit={create.mutate} isDisabled={scopes.length === 0}>
        <Columns min={200}>
          <Field label="Name" hint="What will use it.">
            <Input required {...text('name')} />
          </Field>
          <Field label="Project">
            <Select
              options={[{ value: '', label: 'Any of yours' }, ...session.projects.map(({ name }) => name)]}
              {...text('project')}
            />
          </Field>
          <Field label="Lasts" hint={`Such as 12h or 30d, up to ${formatDuration(LIMITS.apiKeyTtlMs)}.`}>
            <Input required {...text('ttl')} />
          </Field>
        </Columns>
        <Checklist
          legend="Scopes"
          options={SCOPES.map((value) => ({ value, note: noteOn(value) }))}
          chosen={scopes}
          onChange={choose}
        />
        <Checkbox label="A test key, which can only read, and plan with a dry run" {...flag('test')} />
      </Form>
    </Dialog>
  );
}
