import { useNavigate, useSearch } from '@tanstack/react-router';
import { Play, Plus, SearchX, Server as ServerIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Page as ListPage } from '../../../shared/api/fields.ts';
import type { Server } from '../../../shared/api/servers.ts';
import { errorMessage } from '../../../shared/errors.ts';
import { parseSelector } from '../../../shared/selector.ts';
import { api, read } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';
import { useSession } from '../client/session.ts';
import { useOverview } from '../dashboard/use-overview.ts';
import { LinkButton } from '../ui/button.tsx';
import { FilterInput } from '../ui/filter-input.tsx';
import { Choice } from '../ui/form.tsx';
import { Card, Page, Row } from '../ui/layout.tsx';
import { Empty, Loaded, Notice } from '../ui/states.tsx';
import { AddServer } from './add-server.tsx';
import { JoinTokens } from './join-tokens.tsx';
import { ServerTable } from './server-table.tsx';

/** One page at a time, since each is asked for again at every change. */
const PAGE_SIZE = 100;
const STATUS_OPTIONS = [
  { value: '', label: 'All' },
  { value: 'online', label: 'Online' },
  { value: 'offline', label: 'Offline' },
];

export function ServersPage(): ReactNode {
  const { me, project, can } = useSession();
  const navigate = useNavigate({ from: '/servers' });
  const search = useSearch({ from: '/servers' });
  const change = (changed: typeof search): void =>
    void navigate({ search: (before) => ({ ...before, ...changed }), replace: true, resetScroll: false });
  const on = search.on?.trim() || undefined;
  const status = (['online', 'offline'] as const).find((name) => name === search.status);
  const problem = problemOf(on);
  const counts = useOverview(project).data?.servers;
  const asked = { project, on, status, cursor: search.after, limit: String(PAGE_SIZE) };
  const query = useAnswer<ListPage<Server>>(
    ['server-page', asked],
    () => read(api.servers.$get({ query: asked })),
    {
      // Listing reads every server, so a large fleet's counts of tasks wait for the clock.
      on: counts && counts.total > PAGE_SIZE ? ['servers', 'clock'] : ['servers', 'clock', 'runs'],
      enabled: !problem,
      keepsLast: true,
    },
  );
  const add = me.isAdmin && (
    <LinkButton kind="primary" icon={Plus} to="/servers" search={{ ...search, add: 'server' }}>
      Add a server
    </LinkButton>
  );
  const empty =
    on || status || search.after ? (
      <Empty title="No server matches" icon={SearchX}>
        Try a name, a glob such as web-*, or labels such as role=web.
      </Empty>
    ) : (
      <Empty title="No servers yet" icon={ServerIcon}>
        {me.isAdmin
          ? 'Add one by pasting a line on it. It needs Node.js 20 or later, and opens no port.'
          : 'A hub admin can add one, or let one work for your project.'}
      </Empty>
    );
  return (
    <Page
      title="Servers"
      beside={
        counts && (
          <span className="soft">
            {counts.online.toLocaleString()} of {counts.total.toLocaleString()} online
          </span>
        )
      }
      actions={add}
    >
      <Row>
        <FilterInput
          label="Selector"
          placeholder="web-*, or role=web"
          value={search.on}
          onChange={(text) => change({ on: text, after: undefined })}
        />
        <Choice
          label="Status"
          value={status ?? ''}
          options={STATUS_OPTIONS}
          onChange={(value) => change({ status: value, after: undefined })}
        />
        {on && !problem && !status && can('write:runs') && (
          <LinkButton icon={Play} to="/run" search={{ on }}>
            Run on these
          </LinkButton>
        )}
      </Row>
      {problem ? (
        <Notice tone="warn">{problem}</Notice>
      ) : (
        <Card isFlush>
          <Loaded query={query}>{({ items }) => <ServerTable servers={items} empty={empty} />}</Loaded>
        </Card>
      )}
      {!problem && (search.after || query.data?.nextCursor) && (
        <Row isAtEnd>
          {search.after && (
            <LinkButton to="/servers" search={{ ...search, after: undefined }}>
              First page
            </LinkButton>
          )}
          {query.data?.nextCursor && (
            <LinkButton to="/servers" search={{ ...search, after: query.data.nextCursor }}>
              Next page
            </LinkButton>
          )}
        </Row>
      )}
      {me.isAdmin && <JoinTokens />}
      {search.add && <AddServer onClose={() => change({ add: undefined })} />}
    </Page>
  );
}

function problemOf(selector = 'all'): string | undefined {
  try {
    parseSelector(selector);
    return undefined;
  } catch (error) {
    return errorMessage(error);
  }
}
