import { Link, useParams, useSearch } from '@tanstack/react-router';
import { ScrollText } from 'lucide-react';
import type { ReactNode } from 'react';
import type { InstallAction } from '../../../../shared/api/installs.ts';
import { api, read, readAll } from '../../client/api.ts';
import { useAnswer } from '../../client/queries.ts';
import { useRun } from '../../client/use-run.ts';
import { CancelButton } from '../../runs/run-actions.tsx';
import { LinkButton } from '../../ui/button.tsx';
import { Card, Page } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { KIND_LABELS } from '../words.ts';
import { ActionCard } from './action-card.tsx';
import css from './progress.module.css';
import { ServerList } from './server-list.tsx';

const parent = <Link to="/installs/history">History of apps</Link>;

export function ProgressPage(): ReactNode {
  const { id } = useParams({ from: '/installs/runs/$id' });
  const query = useAnswer(
    ['install-run', id],
    () =>
      readAll<InstallAction>((page) => read(api['install-actions'].$get({ query: { ...page, runId: id } }))),
    { on: ['runs'] },
  );
  const [first, ...others] = (query.data ?? []).toSorted((a, b) =>
    a.server.localeCompare(b.server, 'en', { numeric: true }),
  );
  if (first) return <Progress key={id} first={first} actions={[first, ...others]} />;
  return (
    <Page title="Progress" parent={parent}>
      <Loaded query={query}>
        {() => (
          <Card>
            <Empty title="There is no such install">
              It may have been deleted, or be in a project in which you have no role.
            </Empty>
          </Card>
        )}
      </Loaded>
    </Page>
  );
}

function Progress({ first, actions }: { first: InstallAction; actions: InstallAction[] }): ReactNode {
  const { server } = useSearch({ from: '/installs/runs/$id' });
  const { runId, kind, name } = first;
  const run = useRun(runId).data;
  const action = actions.find((each) => each.server === server) ?? first;
  const task = run?.tasks.findLast((each) => each.server === action.server);
  const isWide = actions.length > 1;
  const buttons = run && (
    <>
      {isWide && <CancelButton run={run} label="Cancel all" />}
      <LinkButton icon={ScrollText} to="/runs/$id" params={{ id: runId }}>
        Open the run
      </LinkButton>
    </>
  );
  return (
    <Page title={`${KIND_LABELS[kind]} ${name}`} parent={parent} actions={buttons}>
      <div className={isWide ? css.withServers : undefined}>
        {isWide && <ServerList actions={actions} chosen={action} />}
        <ActionCard key={action.id} action={action} task={task} />
      </div>
    </Page>
  );
}
