import { type Expression, type SqlBool, sql } from 'kysely';
import type { Attention } from '../../shared/api/overview.ts';
import type { Right } from '../../shared/rights.ts';
import { runTitle } from '../../shared/run-title.ts';
import { DAY, MINUTE } from '../../shared/units.ts';
import { groupBy } from '../db/in-groups.ts';
import type { Db } from '../db/schema.ts';
import { firstFew, NAMED } from './first-few.ts';

const RECENT_MS = DAY;
/** An alert that waits this long is stuck behind another, or its channel is disabled. */
const HELD_UP_MS = 5 * MINUTE;
const MISSES_READ = 1000;
const TITLE_LENGTH = 80;
/** The condition of the index `runs_in_trouble`. A query uses that index only if it repeats these very words. */
const IN_TROUBLE = sql<boolean>`(status = 'lost' or (job is null and status in ('failed', 'timeout', 'unreachable'))) is true`;

/** An app's run, each of whose unhappy actions has since been retried, sent again or replaced, with success. */
const IS_MADE_GOOD = sql<boolean>`(exists (select 1 from "installActions" where "runId" = runs.id) and not exists (
  select 1 from "installActions" as bad where bad."runId" = runs.id and bad.status <> 'completed' and not exists (
    select 1 from "installActions" as good where good."installId" = bad."installId" and good.id > bad.id
      and good.status = 'completed' and good."isAutomatic" = 0)))`;

/** The condition for rows of the projects that are asked about, and in which the caller has this right. */
export type Scope = (right: Right, column?: string) => Expression<SqlBool>;

/** What is wrong with jobs, runs and alerts. */
export async function troubles(
  db: Db,
  scope: Scope,
): Promise<Omit<Attention, 'offlineServers' | 'fullDisks'>> {
  const since = Date.now() - RECENT_MS;
  return {
    failingJobs: await failingJobs(db, scope),
    lostRuns: await unhappyRuns(db, scope, since, sql`status = 'lost'`),
    // A step's failure is its workflow's.
    failedCommands: await unhappyRuns(db, scope, since, sql`status <> 'lost' and "parentId" is null`),
    missedSlots: await missedSlots(db, scope, since),
    undeliveredAlerts: await undeliveredAlerts(db, scope, since),
    withoutChannel: await withoutChannel(db, scope),
  };
}

async function failingJobs(db: Db, scope: Scope): Promise<Attention['failingJobs']> {
  const failing = db.selectFrom('jobRecords').where(scope('read:jobs')).where('consecutiveFailures', '>', 0);
  const { count } = await failing
    .select(({ fn }) => fn.countAll<number>().as('count'))
    .executeTakeFirstOrThrow();
  const items = await failing
    .select(['project', 'job', 'consecutiveFailures as failures'])
    .orderBy('lastFailureAt', 'desc')
    .limit(NAMED)
    .execute();
  return { count, items };
}

async function unhappyRuns(
  db: Db,
  scope: Scope,
  since: number,
  kind: Expression<SqlBool>,
): Promise<Attention['lostRuns']> {
  const runs = db
    .selectFrom('runs')
    .where(IN_TROUBLE)
    .where('finishedAt', '>=', since)
    .where(sql<boolean>`(${kind} and ${scope('read:runs')} and not ${IS_MADE_GOOD}) is true`);
  const { count } = await runs
    .select(({ fn }) => fn.countAll<number>().as('count'))
    .executeTakeFirstOrThrow();
  if (count === 0) return { count, items: [] };
  const rows = await runs
    .select(['id', 'job', 'workflow', 'step', 'command'])
    .orderBy('finishedAt', 'desc')
    .limit(NAMED)
    .execute();
  return { count, items: rows.map((run) => ({ id: run.id, title: runTitle(run, TITLE_LENGTH) })) };
}

async function missedSlots(db: Db, scope: Scope, since: number): Promise<Attention['missedSlots']> {
  // SQLite takes the tables of a cross join in the order given.
  const rows = await db
    .selectFrom('missedSlots')
    .crossJoin('schedules')
    .whereRef('schedules.id', '=', 'scheduleId')
    .select(['project', 'job', 'count', 'caughtUp'])
    .where(scope('read:jobs'))
    .where('lastAt', '>=', since)
    .whereRef('count', '>', 'caughtUp')
    .orderBy('lastAt', 'desc')
    .limit(MISSES_READ)
    .execute();
  const byJob = [...groupBy(rows, ({ project, job }) => `${project} ${job}`).values()];
  return firstFew(
    byJob.map((misses) => {
      const { project, job } = misses[0] as (typeof rows)[number];
      return { project, job, slots: misses.reduce((sum, { count, caughtUp }) => sum + count - caughtUp, 0) };
    }),
  );
}

/** Removing a channel gives up its alerts, and that needs no attention. */
async function undeliveredAlerts(
  db: Db,
  scope: Scope,
  since: number,
): Promise<Attention['undeliveredAlerts']> {
  const rows = await db
    .selectFrom('alerts')
    .innerJoin('alertChannels as c', (join) =>
      join.onRef('c.project', '=', 'alerts.project').onRef('c.name', '=', 'alerts.channel'),
    )
    .select(({ fn }) => ['alerts.project', 'channel', fn.countAll<number>().as('alerts')])
    .where('state', 'in', ['waiting', 'failed'])
    .where(sql<boolean>`(${scope('read:runs', 'alerts.project')}) is true`)
    .where((eb) =>
      eb.or([
        eb('state', '=', 'failed').and('giveUpAt', '>=', since),
        eb('state', '=', 'waiting').and(
          eb('attempts', '>', 0).or('alerts.createdAt', '<', Date.now() - HELD_UP_MS),
        ),
      ]),
    )
    .groupBy(['alerts.project', 'channel'])
    .execute();
  return firstFew(rows);
}

/** Only for those who may list channels. */
async function withoutChannel(db: Db, scope: Scope): Promise<Attention['withoutChannel']> {
  const rows = await db
    .selectFrom('projects')
    .select('name as project')
    .where(scope('read:secrets', 'name'))
    .where('name', 'not in', db.selectFrom('alertChannels').select('project').where('enabled', '=', 1))
    .where(({ exists, selectFrom }) =>
      exists(
        selectFrom('schedules')
          .select('id')
          .whereRef('schedules.project', '=', 'projects.name')
          .where('nextAt', 'is not', null),
      ),
    )
    .orderBy('name')
    .execute();
  return firstFew(rows);
}
