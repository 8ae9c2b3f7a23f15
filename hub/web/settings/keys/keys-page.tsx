import { KeyRound, Plus, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { ApiKey } from '../../../../shared/api/identity.ts';
import { api, read, readAll, segment } from '../../client/api.ts';
import { useAnswer } from '../../client/queries.ts';
import { useSession } from '../../client/session.ts';
import { useAction } from '../../client/use-action.ts';
import { Badge, Labels } from '../../ui/badges.tsx';
import { Button, IconButton } from '../../ui/button.tsx';
import { confirm } from '../../ui/confirm.tsx';
import { FilterInput } from '../../ui/filter-input.tsx';
import { Card, Page, Row } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Ago, Countdown, useNow } from '../../ui/time.tsx';
import { buttonsColumn, LongTable, Named } from '../parts/tables.tsx';
import { matches, useFilters } from '../parts/use-filters.ts';
import { KeyDialog } from './key-dialog.tsx';

export function KeysPage(): ReactNode {
  const { me, project } = useSession();
  const [{ text }, filter] = useFilters();
  const [isAdding, setAdding] = useState(false);
  const query = useAnswer(['settings', 'keys'], () =>
    readAll((page) => read(api.apikeys.$get({ query: page }))),
  );
  const isShown = (key: ApiKey): boolean =>
    (!project || !key.project || key.project === project) &&
    matches(text, key.name, key.prefix, key.createdBy, key.project, ...key.scopes);
  return (
    <Page
      title="API keys"
      actions={
        <Button kind="primary" icon={Plus} onClick={() => setAdding(true)}>
          New key
        </Button>
      }
    >
      <p className="soft">
        A key acts for its owner, and never with more than the owner may do.
        {me.isAdmin && " As a hub admin, you see everyone's."}
      </p>
      <Row>
        <FilterInput label="Filter keys" value={text} onChange={(value) => filter({ text: value })} />
      </Row>
      <Card isFlush>
        <Loaded query={query}>
          {(keys) => (
            <LongTable<ApiKey>
              label="API keys"
              items={keys.filter(isShown).reverse()}
              keyOf={({ id }) => id}
              columns={[
                {
                  title: 'Key',
                  isWide: true,
                  cell: ({ name, prefix, scopes }) => (
                    <Named name={name}>
                      <code>{prefix}…</code> <Labels of={scopes} />
                    </Named>
                  ),
                },
                {
                  title: 'Project',
                  isMinor: true,
                  cell: (key) => key.project ?? <span className="soft">any</span>,
                },
                me.isAdmin && { title: 'Owner', isMinor: true, cell: ({ createdBy }) => createdBy },
                { title: 'Last used', isMinor: true, cell: ({ lastUsedAt }) => <Ago at={lastUsedAt} /> },
                { title: 'Expires', cell: (key) => <Expiry of={key} /> },
                buttonsColumn((key) => <Revoke of={key} />),
              ]}
              empty={
                <Empty icon={KeyRound} title={keys.length > 0 ? 'No key matches' : 'No keys yet'}>
                  Make one for each script or service that calls the API.
                </Empty>
              }
            />
          )}
        </Loaded>
      </Card>
      {isAdding && <KeyDialog onClose={() => setAdding(false)} />}
    </Page>
  );
}

function useEnd({ revokedAt, expiresAt }: ApiKey): 'revoked' | 'expired' | undefined {
  const now = useNow();
  if (revokedAt) return 'revoked';
  return Date.parse(expiresAt) <= now ? 'expired' : undefined;
}

function Expiry({ of: key }: { of: ApiKey }): ReactNode {
  const end = useEnd(key);
  return end ? <Badge tone="warn">{end}</Badge> : <Countdown to={key.expiresAt} />;
}

/** A key that no longer works can be taken off the list. */
function Revoke({ of: key }: { of: ApiKey }): ReactNode {
  const hasEnded = useEnd(key) !== undefined;
  const revoke = useAction(
    () => api.apikeys[':id'].$delete({ param: { id: segment(key.id) }, query: { permanent: `${hasEnded}` } }),
    { done: `${hasEnded ? 'Deleted' : 'Revoked'} ${key.name}.` },
  );
  const ask = async (): Promise<void> => {
    const question = hasEnded
      ? {
          title: `Delete ${key.name}?`,
          body: 'It no longer works. This takes it off the list.',
          yes: 'Delete the key',
        }
      : {
          title: `Revoke ${key.name}?`,
          body: 'Whatever uses it is refused from now on.',
          yes: 'Revoke the key',
        };
    if (await confirm(question)) revoke.mutate();
  };
  return hasEnded ? (
    <IconButton icon={Trash2} label={`Delete ${key.name}`} onClick={ask} />
  ) : (
    <Button aria-label={`Revoke ${key.name}`} onClick={ask}>
      Revoke
    </Button>
  );
}
