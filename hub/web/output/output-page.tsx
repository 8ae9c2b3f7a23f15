import { getRouteApi, Link } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import type { Run } from '../../../shared/api/runs.ts';
import { runTitle } from '../../../shared/run-title.ts';
import { useRun } from '../client/use-run.ts';
import { Badge, StatusBadge } from '../ui/badges.tsx';
import { LinkButton } from '../ui/button.tsx';
import { Page } from '../ui/layout.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { OutputViewer } from './output-viewer.tsx';

const TITLE_LENGTH = 32;
const route = getRouteApi('/runs/$id/output/$task');

/** One task's output, as large as the window. */
export function OutputPage(): ReactNode {
  return <Loaded query={useRun(route.useParams().id)}>{(run) => <TaskOutput run={run} />}</Loaded>;
}

function TaskOutput({ run }: { run: Run }): ReactNode {
  const { id, task: wanted } = route.useParams();
  const { line } = route.useSearch();
  const navigate = route.useNavigate();
  const task = run.tasks.find((each) => each.id === wanted || (each.server === wanted && !each.retried));
  if (!task) {
    const back = (
      <LinkButton to="/runs/$id" params={{ id }}>
        See its servers
      </LinkButton>
    );
    return (
      <Page title="Output">
        <Empty title={`This run has no task on “${wanted}”`} action={back} />
      </Page>
    );
  }
  const onLine = (number: number | undefined): void =>
    void navigate({
      search: (search) => ({ ...search, line: number?.toString() }),
      replace: true,
      resetScroll: false,
    });
  return (
    <Page
      title={task.server}
      parent={
        <Link to="/runs/$id" params={{ id }} search={{ server: task.server, task: task.id, line }}>
          {runTitle(run, TITLE_LENGTH) || 'Run'}
        </Link>
      }
      beside={
        <>
          <StatusBadge status={task.status} />
          {!!task.exitCode && <Badge tone="bad">exit code {task.exitCode}</Badge>}
          {(task.attempt > 1 || task.retried) && <Badge>attempt {task.attempt}</Badge>}
        </>
      }
    >
      <OutputViewer run={run} task={task} line={Number(line) || undefined} onLine={onLine} isFullWindow />
    </Page>
  );
}
