import type { Page } from '../../../shared/api/fields.ts';
import type { RunSummary } from '../../../shared/api/runs.ts';
import { DEFAULTS } from '../../../shared/limits.ts';
import { DAY } from '../../../shared/units.ts';
import { interleave, type Plan } from '../interleave.ts';
import type { KeptAliveClient } from '../kept-alive-client.ts';
import { expectSame } from '../verify.ts';
import type { PlannedRun } from './plan.ts';

const PLAN: Plan = { warmUps: 5, rounds: 21, pauseMs: 10 };

type Filter = Partial<Record<'project' | 'job' | 'status' | 'server' | 'since' | 'until' | 'cursor', string>>;

/** The times of each kind of page. */
export function timePages(client: KeptAliveClient, history: PlannedRun[]): Promise<Record<string, number[]>> {
  const daysAgo = (days: number): string => new Date(Date.now() - days * DAY).toISOString();
  const filters: Record<string, Filter> = {
    'the first': {},
    '99,000 runs deep': { cursor: history[1000]?.id ?? '' },
    'of a project': { project: 'shop' },
    'of a job': { job: 'job-7' },
    'of a rare job in a project': { job: 'yearly', project: history[1]?.project ?? '' },
    'of two statuses': { status: 'failed,lost' },
    'of a rare status': { status: 'lost' },
    'of a busy server': { server: 'web-1' },
    'of a rare server': { server: 'retired' },
    'of a day long ago': { since: daysAgo(61), until: daysAgo(60) },
    'of all but the last day': { until: daysAgo(1) },
    'of failures on a server in a week': { status: 'failed', server: 'db-1', since: daysAgo(7) },
  };
  const contenders = Object.entries(filters).map(([name, filter]) => {
    const wanted = history.filter((run) => passes(run, filter)).slice(-DEFAULTS.pageSize);
    const ids = wanted.map(({ id }) => id).reverse();
    if (ids.length === 0) throw new Error(`No run is on the page ${name}.`);
    const time = async (): Promise<number> => {
      const start = performance.now();
      const answer = await client.call(`/runs?${new URLSearchParams(filter)}`);
      const ms = performance.now() - start;
      const page: Page<RunSummary> = JSON.parse(answer);
      expectSame(`The page ${name}`, page.items.map(({ id }) => id).join(), ids.join());
      return ms;
    };
    return [name, time] as const;
  });
  return interleave(PLAN, Object.fromEntries(contenders));
}

function passes(run: PlannedRun, { project, job, status, server, since, until, cursor }: Filter): boolean {
  return (
    (!project || run.project === project) &&
    (!job || run.job === job) &&
    (!status || status.split(',').includes(run.status)) &&
    (!server || run.servers.includes(server)) &&
    (!since || run.createdAt >= Date.parse(since)) &&
    (!until || run.createdAt < Date.parse(until)) &&
    (!cursor || run.id < cursor)
  );
}
