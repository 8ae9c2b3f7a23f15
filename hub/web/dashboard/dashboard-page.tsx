import { useNavigate, useSearch } from '@tanstack/react-router';
import { lazy, type ReactNode, Suspense } from 'react';
import type { Overview } from '../../../shared/api/overview.ts';
import type { Range } from '../../../shared/api/ranges.ts';
import { AppsCard } from '../apps/apps-card.tsx';
import { useSession } from '../client/session.ts';
import { LinkButton } from '../ui/button.tsx';
import { RangeChoice, rangeOf } from '../ui/chart.range.tsx';
import { Card, Page, Stack } from '../ui/layout.tsx';
import { Empty, Loaded, Loading } from '../ui/states.tsx';
import { Activity } from './activity.tsx';
import { NeedsAttention } from './attention.tsx';
import css from './dashboard.module.css';
import { Figures } from './figures.tsx';
import { LatestRuns } from './latest-runs.tsx';
import { NextSchedules } from './next-schedules.tsx';
import { Prompts } from './prompts.tsx';
import { QuickRun } from './quick-run.tsx';
import { RunCharts } from './run-charts.tsx';
import { useOverview } from './use-overview.ts';
import { useRunStats } from './use-run-stats.ts';

const FirstSteps = lazy(async () => ({ default: (await import('./first-steps.tsx')).FirstSteps }));

export function DashboardPage(): ReactNode {
  const { me, project, projects } = useSession();
  if (!project || projects.some(({ name }) => name === project)) return <Dashboard />;
  const all = (
    <LinkButton to="/" search={{ project: undefined }}>
      Show all projects
    </LinkButton>
  );
  return (
    <Page title="Dashboard">
      <Card>
        <Empty title="No such project" action={all}>
          There is no project named {project}
          {me.isAdmin ? '.' : ', or you have no role in it.'}
        </Empty>
      </Card>
    </Page>
  );
}

function Dashboard(): ReactNode {
  const { project, can } = useSession();
  const navigate = useNavigate({ from: '/' });
  const range = rangeOf(useSearch({ from: '/' }).range, 'week');
  const query = useOverview(project);
  const choose = (chosen: string): void =>
    void navigate({ search: (search) => ({ ...search, range: chosen }), replace: true, resetScroll: false });
  return (
    <Page
      title="Dashboard"
      actions={query.data?.runs.hasAny && <RangeChoice value={range} onChange={choose} />}
    >
      <Loaded query={query}>
        {(overview) => (
          <div className={css.dashboard}>
            <Stack>
              <NeedsAttention overview={overview} />
              {overview.runs.hasAny ? (
                <Runs overview={overview} range={range} />
              ) : (
                <Suspense fallback={<Loading />}>
                  <FirstSteps overview={overview} />
                </Suspense>
              )}
            </Stack>
            <Stack>
              {overview.runs.hasAny && <Prompts />}
              {can('run:jobs') && overview.servers.total > 0 && <QuickRun key={project} />}
              <NextSchedules schedules={overview.nextSchedules} />
              {can('read:installs') && overview.servers.total > 0 && <AppsCard />}
              {can('admin:project') && <Activity />}
            </Stack>
          </div>
        )}
      </Loaded>
    </Page>
  );
}

function Runs({ overview, range }: { overview: Overview; range: Range }): ReactNode {
  const stats = useRunStats(range, useSession().project);
  return (
    <>
      <Figures overview={overview} stats={stats.data} />
      <Loaded query={stats}>{(data) => <RunCharts stats={data} />}</Loaded>
      <LatestRuns />
    </>
  );
}
