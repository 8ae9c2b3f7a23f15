import { setImmediate as nextTurn } from 'node:timers/promises';
import { sql } from 'kysely';
import type { RunStats, RunStatsQuery, Tally } from '../../shared/api/metrics.ts';
import { RANGE_MS, type Range } from '../../shared/api/ranges.ts';
import { FAILURES } from '../../shared/statuses.ts';
import { DAY, HOUR, MINUTE } from '../../shared/units.ts';
import type { Db } from '../db/schema.ts';
import { isoTime } from '../http/paging.ts';
import { type Caller, inProjects } from '../identity/caller.ts';

const STEP_MS: Record<Range, number> = { hour: 2 * MINUTE, day: HOUR, week: 6 * HOUR, month: DAY };

interface Sums {
  ended: number;
  completed: number;
  failed: number;
  started: number;
  totalMs: number | null;
  longestMs: number | null;
}

/** One query for each bucket: none has to sort, and other work gets its turn between them. */
export async function runStats(db: Db, caller: Caller, query: RunStatsQuery): Promise<RunStats> {
  const { range, project, job, utcOffset } = query;
  const stepMs = STEP_MS[range];
  const now = Date.now();
  const end = now - ((now + utcOffset * MINUTE) % stepMs) + stepMs;
  const took = sql<number>`"finishedAt" - "startedAt"`;
  const select = db
    .selectFrom('runs')
    .select(({ fn }) => [
      fn.countAll<number>().as('ended'),
      fn.countAll<number>().filterWhere('status', '=', 'completed').as('completed'),
      fn.countAll<number>().filterWhere('status', 'in', FAILURES).as('failed'),
      fn.count<number>('startedAt').as('started'),
      fn.sum<number | null>(took).as('totalMs'),
      fn.max<number | null>(took).as('longestMs'),
    ])
    // "is true" keeps the database from the indexes of these columns, which know nothing of time.
    .where(sql<boolean>`(${inProjects(caller, 'read:runs', project)}) is true`)
    .$if(job !== undefined, (runs) => runs.where(sql<boolean>`(job = ${job}) is true`));

  const buckets: (Sums & { at: number })[] = [];
  for (let at = end - RANGE_MS[range]; at < end; at += stepMs) {
    const inStep = select.where('finishedAt', '>=', at).where('finishedAt', '<', at + stepMs);
    buckets.push({ at, ...(await inStep.executeTakeFirstOrThrow()) });
    await nextTurn();
  }
  return {
    range,
    stepMs,
    total: tallyOf(buckets),
    buckets: buckets.map((bucket) => ({ at: isoTime(bucket.at), ...tallyOf([bucket]) })),
  };
}

function tallyOf(all: Sums[]): Tally {
  const sum = (field: keyof Sums): number => all.reduce((total, sums) => total + (sums[field] ?? 0), 0);
  const [completed, failed, started] = [sum('completed'), sum('failed'), sum('started')];
  return {
    completed,
    failed,
    other: sum('ended') - completed - failed,
    averageMs: started ? Math.max(0, Math.round(sum('totalMs') / started)) : null,
    longestMs: started ? Math.max(0, ...all.map(({ longestMs }) => longestMs ?? 0)) : null,
  };
}
