import type { ReactNode } from 'react';
import type { JoinTokenInfo } from '../../../shared/api/servers.ts';
import { plural } from '../../../shared/units.ts';
import { api, read, segment } from '../client/api.ts';
import { usePages } from '../client/queries.ts';
import { useAction } from '../client/use-action.ts';
import { Labels } from '../ui/badges.tsx';
import { Button } from '../ui/button.tsx';
import { confirm } from '../ui/confirm.tsx';
import { Card } from '../ui/layout.tsx';
import { Loaded, More } from '../ui/states.tsx';
import { Table } from '../ui/table.tsx';
import { Ago, Countdown } from '../ui/time.tsx';

/** The tokens with which a server can still join. Nothing, while there are none. */
export function JoinTokens(): ReactNode {
  const query = usePages<JoinTokenInfo>(
    ['join-tokens'],
    (cursor) => read(api['join-tokens'].$get({ query: { cursor } })),
    { on: ['clock'] },
  );
  const revoke = useAction(
    (id: string) => api['join-tokens'][':id'].$delete({ param: { id: segment(id) } }),
    {
      done: 'The token is revoked.',
    },
  );
  const askToRevoke = async ({ id, usesLeft }: JoinTokenInfo): Promise<void> => {
    const body = `${plural(usesLeft, 'more server')} could have joined with it. Those that have joined stay.`;
    if (await confirm({ title: 'Revoke this join token?', body, yes: 'Revoke' })) revoke.mutate(id);
  };
  if (query.isPending || query.data?.length === 0) return null;
  return (
    <Card title="Open join tokens" isFlush>
      <Loaded query={query}>
        {(tokens) => (
          <Table
            label="Open join tokens"
            items={tokens}
            keyOf={({ id }) => id}
            empty={null}
            columns={[
              { title: 'Token', isMinor: true, cell: ({ id }) => <code>{id}</code> },
              { title: 'Labels', isWide: true, cell: ({ labels }) => <Labels of={labels} /> },
              { title: 'Projects', isMinor: true, cell: ({ projects }) => projects.join(', ') },
              { title: 'Uses left', isAtEnd: true, cell: ({ usesLeft }) => usesLeft },
              { title: 'Made', isMinor: true, cell: ({ createdAt }) => <Ago at={createdAt} /> },
              { title: 'Expires', isMinor: true, cell: ({ expiresAt }) => <Countdown to={expiresAt} /> },
              {
                title: 'Actions',
                isUntitled: true,
                isAtEnd: true,
                cell: (token) => (
                  <Button aria-label={`Revoke ${token.id}`} onClick={() => askToRevoke(token)}>
                    Revoke
                  </Button>
                ),
              },
            ]}
          />
        )}
      </Loaded>
      <More of={query} />
    </Card>
  );
}
