/**
 * Keeps the runs of one job out of each other's way.
 *
 * A job that goes to all its servers at once is judged server by server, as a lock in each crontab would be,
 * so one slow server does not cost the others their run. A rollout, a run on one server of many and a
 * workflow are judged whole.
 */
import { LIMITS } from '../../shared/limits.ts';
import { plural } from '../../shared/units.ts';
import { IS_OPEN } from '../db/open-tasks.ts';
import { prepared } from '../db/prepared.ts';
import type { Db, RunRow } from '../db/schema.ts';

export type Contender = Pick<RunRow, 'id' | 'project' | 'job' | 'overlap' | 'overlapPerServer'>;

export const WAITING = 'Waiting for an earlier run of the job to end.';

/** What a new run, or its task on one server, must do about earlier runs. */
export type Verdict = { action: 'go' | 'wait' } | { action: 'skip'; reason: string };

const selectActive = prepared((db, { project, job }: { project: string; job: string }) =>
  db
    .selectFrom('runs')
    .select(['id', 'overlap'])
    .where('finishedAt', 'is', null)
    .where('project', '=', project)
    .where('job', '=', job)
    .where('isRehearsal', '=', 0)
    .orderBy('id'),
);

/** Without a server, the answer is for the run as a whole. */
export async function judgeOverlap(tx: Db, run: Contender): Promise<(serverId?: string) => Verdict> {
  const { id, project, job, overlap } = run;
  const active = job === null || overlap === 'allow' ? [] : await selectActive(tx, { project, job });
  const earlier = active.map((other) => other.id).filter((other) => other < id);
  if (earlier.length === 0) return () => ({ action: 'go' });
  const holders = run.overlapPerServer ? await holdersByServer(tx, earlier) : undefined;
  return (serverId) => {
    const holder = holders ? holders.get(serverId ?? '') : earlier[0];
    if (holder === undefined) return { action: 'go' };
    if (overlap === 'queue' && earlier.length <= LIMITS.waitingRunsPerJob) return { action: 'wait' };
    const cause =
      overlap === 'queue'
        ? `${plural(LIMITS.waitingRunsPerJob, 'run')} of the job were waiting already`
        : `the earlier run ${holder} had not ended`;
    return { action: 'skip', reason: `It was not started: ${cause}.` };
  };
}

/** The run that is next in line behind this one. Each wakes the next, so all of them are looked at. */
export async function nextInLine(tx: Db, { id, project, job }: Contender): Promise<string | undefined> {
  if (job === null) return undefined;
  const active = await selectActive(tx, { project, job });
  return active.find((other) => other.id > id && other.overlap === 'queue')?.id;
}

async function holdersByServer(tx: Db, runIds: string[]): Promise<Map<string, string>> {
  const tasks = await tx
    .selectFrom('tasks')
    .select(({ fn }) => ['serverId', fn.min('runId').as('runId')])
    .where(IS_OPEN)
    .where('status', '!=', 'lost')
    .where('runId', 'in', runIds)
    .groupBy('serverId')
    .execute();
  return new Map(tasks.map(({ serverId, runId }) => [serverId, runId]));
}
