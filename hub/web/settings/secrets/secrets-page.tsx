import { LockKeyhole, Pencil, Plus, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Secret } from '../../../../shared/api/secrets.ts';
import { plural } from '../../../../shared/units.ts';
import { api, read } from '../../client/api.ts';
import { useAnswer } from '../../client/queries.ts';
import { useSession } from '../../client/session.ts';
import { useAction } from '../../client/use-action.ts';
import { Badge } from '../../ui/badges.tsx';
import { Button, IconButton } from '../../ui/button.tsx';
import { confirm } from '../../ui/confirm.tsx';
import { FilterInput } from '../../ui/filter-input.tsx';
import { Select } from '../../ui/form.tsx';
import { Card, Page, Row } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import type { Column } from '../../ui/table.tsx';
import { Ago } from '../../ui/time.tsx';
import { countServers } from '../parts/count-servers.ts';
import { buttonsColumn, LongTable, Named } from '../parts/tables.tsx';
import { matches, useFilters } from '../parts/use-filters.ts';
import { SECRET_SCOPES } from './place-fields.tsx';
import { SecretDialog } from './secret-dialog.tsx';
import { deleteSecret, describeOwner, listSecrets } from './secret-routes.ts';

const SCOPE_OPTIONS = [
  { value: '', label: 'Any scope' },
  ...Object.entries(SECRET_SCOPES).map(([value, { label }]) => ({ value, label })),
];

const COLUMNS: Column<Secret>[] = [
  {
    title: 'Secret',
    isWide: true,
    cell: (secret) => (
      <Named name={secret.name}>
        For {describeOwner(secret)}
        {secret.reference && `, from ${secret.reference}`}
      </Named>
    ),
  },
  { title: 'Delivery', cell: ({ delivery }) => <Badge>{delivery}</Badge> },
  { title: 'Set by', isMinor: true, cell: ({ updatedBy }) => updatedBy },
  { title: 'Set', isMinor: true, cell: ({ updatedAt }) => <Ago at={updatedAt} /> },
];

export function SecretsPage(): ReactNode {
  const { me, project, can } = useSession();
  const [{ text, scope }, filter] = useFilters();
  const [open, setOpen] = useState<Secret | 'new'>();
  const query = useAnswer(['settings', 'secrets', project], () => listSecrets({ project }));
  const mayChange = (secret: Secret): boolean =>
    me.isAdmin ||
    secret.scope === 'user' ||
    (secret.scope === 'project' && can('write:secrets', secret.owner ?? ''));
  const buttons = buttonsColumn(
    (secret: Secret) => mayChange(secret) && <Buttons secret={secret} onReplace={() => setOpen(secret)} />,
  );
  const isShown = (secret: Secret): boolean =>
    (!scope || secret.scope === scope) && matches(text, secret.name, secret.owner, secret.reference);
  return (
    <Page
      title="Secrets"
      actions={
        <Button kind="primary" icon={Plus} onClick={() => setOpen('new')}>
          Add a secret
        </Button>
      }
    >
      <p className="soft">
        A value is never shown again. Of several with one name, yours wins, then the server's, the project's
        and the hub's.
        {!can('read:secrets') && ' You see only your own, since the others are for maintainers.'}
      </p>
      <Row>
        <FilterInput label="Filter secrets" value={text} onChange={(value) => filter({ text: value })} />
        <Select
          aria-label="Scope"
          options={SCOPE_OPTIONS}
          value={scope ?? ''}
          onChange={(value) => filter({ scope: value })}
        />
      </Row>
      <Card isFlush>
        <Loaded query={query}>
          {(secrets) => (
            <LongTable
              label="Secrets"
              items={secrets.filter(isShown)}
              keyOf={(secret) => `${secret.name} ${secret.scope} ${secret.owner}`}
              columns={[...COLUMNS, buttons]}
              empty={
                <Empty icon={LockKeyhole} title={secrets.length > 0 ? 'No secret matches' : 'No secrets yet'}>
                  Add one, and name it in a run or a job. It is masked in the output.
                </Empty>
              }
            />
          )}
        </Loaded>
      </Card>
      {me.isAdmin && <EncryptionKey />}
      {open && <SecretDialog secret={open === 'new' ? undefined : open} onClose={() => setOpen(undefined)} />}
    </Page>
  );
}

function Buttons({ secret, onReplace }: { secret: Secret; onReplace(): void }): ReactNode {
  const { name, scope, owner } = secret;
  const remove = useAction(() => deleteSecret(secret), { done: `Deleted ${name}.` });
  const ask = useAction(async () => {
    const count =
      scope === 'server' ? 1 : await countServers(scope === 'project' ? (owner ?? '') : undefined);
    const body = `It is for ${describeOwner(secret)}, on ${plural(count, 'server')}. Runs that name it are refused, unless another scope has one of that name.`;
    if (await confirm({ title: `Delete ${name}?`, body, yes: 'Delete the secret' })) remove.mutate();
  });
  const which = `${name} for ${describeOwner(secret)}`;
  return (
    <>
      <IconButton icon={Pencil} label={`Replace ${which}`} onClick={onReplace} />
      <IconButton icon={Trash2} label={`Delete ${which}`} onClick={() => ask.mutate()} />
    </>
  );
}

function EncryptionKey(): ReactNode {
  const rotate = useAction(() => read(api['encryption-key'].rotate.$post()), {
    done: ({ resealed }) => `The new key now protects ${plural(resealed, 'value')}. Back up the key file.`,
  });
  const ask = async (): Promise<void> => {
    const body =
      'The hub adds a new key to its key file, and encrypts everything again. A backup of the old file will not open the database after that.';
    if (await confirm({ title: 'Rotate the encryption key?', body, yes: 'Rotate it' })) rotate.mutate();
  };
  return (
    <Card
      title="Encryption key"
      actions={
        <Button disabled={rotate.isPending} onClick={ask}>
          Rotate the key
        </Button>
      }
    >
      <p className="soft">
        Secrets are encrypted under the key in <code>encryption-key</code> in the hub's data folder, or
        wherever <code>--key-file</code> says. Back it up apart from the database.
      </p>
    </Card>
  );
}
