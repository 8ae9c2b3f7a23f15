import { sql } from 'kysely';
import type { Overview } from '../../shared/api/overview.ts';
import { describeCron } from '../../shared/cron/timetable.ts';
import type { Db } from '../db/schema.ts';
import type { Presence } from '../fleet/presence.ts';
import { isoTime } from '../http/paging.ts';
import { type Caller, inProjects } from '../identity/caller.ts';
import { scheduleOf } from '../schedules/firing.ts';
import { NAMED } from './first-few.ts';
import { fleetOverview } from './fleet-overview.ts';
import { type Scope, troubles } from './troubles.ts';

/** How things stand, in a few kilobytes whatever the fleet's size. Each part takes the right that its own list takes. */
export async function overview(
  { db, presence }: { db: Db; presence: Presence },
  caller: Caller,
  project: string | undefined,
): Promise<Overview> {
  const scope: Scope = (right, column) => inProjects(caller, right, project, column);
  const { servers, ...ofServers } = await fleetOverview(db, presence, caller, project);
  return {
    servers,
    runs: await countRuns(db, scope),
    hasJobs: await hasJobs(db, scope),
    nextSchedules: await nextSchedules(db, scope),
    attention: { ...ofServers, ...(await troubles(db, scope)) },
  };
}

async function countRuns(db: Db, scope: Scope): Promise<Overview['runs']> {
  const active = await db
    .selectFrom('runs')
    .select(({ fn }) => ['status', fn.countAll<number>().as('count')])
    .where('status', 'in', ['running', 'queued'])
    .where(sql<boolean>`(${scope('read:runs')}) is true`)
    .groupBy('status')
    .execute();
  const countOf = (wanted: string): number => active.find(({ status }) => status === wanted)?.count ?? 0;
  const any = await db.selectFrom('runs').select('id').where(scope('read:runs')).limit(1).executeTakeFirst();
  return { running: countOf('running'), queued: countOf('queued'), hasAny: any !== undefined };
}

async function hasJobs(db: Db, scope: Scope): Promise<boolean> {
  const jobs = db
    .selectFrom('jobVersions')
    .select('name')
    .where(scope('read:jobs'))
    .where('isCurrent', '=', 1);
  return (await jobs.limit(1).executeTakeFirst()) !== undefined;
}

async function nextSchedules(db: Db, scope: Scope): Promise<Overview['nextSchedules']> {
  const rows = await db
    .selectFrom('schedules')
    .select(['id', 'project', 'job', 'definition', 'nextAt'])
    .where('nextAt', 'is not', null)
    .$narrowType<{ nextAt: number }>()
    .where(sql<boolean>`(${scope('read:jobs')}) is true`)
    .orderBy('nextAt')
    .limit(NAMED)
    .execute();
  return rows.map(({ definition, nextAt, ...row }) => {
    const { cron, timezone } = scheduleOf({ definition });
    return { ...row, description: `${describeCron(cron)} (${timezone})`, nextRunAt: isoTime(nextAt) };
  });
}
