import { type Expression, expressionBuilder, type SelectQueryBuilder, type SqlBool, sql } from 'kysely';
import type { RunQuery } from '../../shared/api/runs.ts';
import type { Db, Tables } from '../db/schema.ts';
import { type Caller, inProjects } from '../identity/caller.ts';

const RUNS_AT_AN_END = 2000;

export type RunFilter = Omit<RunQuery, 'cursor' | 'limit'>;

/** Bounds on the runs' ids. Only `before` is exclusive. */
export type IdRange = Partial<Record<'from' | 'upTo' | 'before', string | undefined>>;

type Runs = SelectQueryBuilder<Tables, 'runs', object>;
type Condition = Expression<SqlBool>;
type Lead = 'schedule' | 'job' | 'status' | 'server' | 'project';

/** Gives queries, still without columns, for the runs that pass a filter and that the caller may read. Newest first. */
export async function filterRuns(
  db: Db,
  caller: Caller,
  filter: RunFilter,
): Promise<(range: IdRange) => Runs> {
  const period = await idsOfPeriod(db, filter);
  const lead = leadOf(filter);
  const conditions = Object.entries(conditionsOf(caller, filter)).flatMap(
    ([name, condition]): Condition[] => {
      if (!condition || (name === lead && lead === 'server')) return [];
      // "is true" changes nothing, except that the database will not use this condition's index.
      return [name === lead ? condition : sql`(${condition}) is true`];
    },
  );
  const id = sql.ref<string>(lead === 'server' ? 'first.runId' : 'runs.id');
  const source = lead === 'server' ? runsOnServer(db, filter.server ?? '') : db.selectFrom('runs');

  return (range) => {
    let query = source.where((eb) => eb.and(conditions)).orderBy(id, 'desc');
    if (!period) return query.where(sql<boolean>`1 = 0`);
    // An index is entered with one bound on each side, so it must be given the tighter one.
    const from = [range.from, period.from].filter(Boolean).sort().at(-1);
    const upTo = [range.upTo, period.upTo].filter(Boolean).sort().at(0);
    if (from) query = query.where(id, '>=', from);
    if (range.before && !(upTo && upTo < range.before)) return query.where(id, '<', range.before);
    return upTo ? query.where(id, '<=', upTo) : query;
  };
}

/**
 * The filter that is likely to leave the fewest runs. Its index is walked, and the others are checked on the way.
 * SQLite keeps no statistics here, and by itself would as soon walk all the runs of a project to find one job's.
 */
function leadOf({ schedule, job, status, server }: RunFilter): Lead {
  if (schedule) return 'schedule';
  if (job) return 'job';
  if (status && !status.includes('completed')) return 'status';
  return server ? 'server' : 'project';
}

function conditionsOf(caller: Caller, filter: RunFilter): Record<string, Condition | '' | false | undefined> {
  const { project, job, trigger, schedule, status, server, command, since, until } = filter;
  const eb = expressionBuilder<Tables, 'runs'>();
  const pattern = `%${command?.replace(/[!%_]/g, '!$&')}%`;
  return {
    project: inProjects(caller, 'read:runs', project),
    job: job && eb('job', '=', job),
    trigger: trigger && eb('triggeredBy', '=', trigger),
    schedule: schedule && eb('scheduleId', '=', schedule),
    status: status && eb('runs.status', 'in', status),
    since: since !== undefined && eb('createdAt', '>=', since),
    until: until !== undefined && eb('createdAt', '<', until),
    command: command && sql`lower(command) like lower(${pattern}) escape '!'`,
    server:
      server &&
      eb.exists(
        eb
          .selectFrom('tasks')
          .select('runId')
          .where('serverName', '=', server)
          .whereRef('runId', '=', 'runs.id'),
      ),
  };
}

/** Each run has one first attempt on a server. SQLite takes the tables of a cross join in the order given. */
function runsOnServer(db: Db, server: string): Runs {
  const joined = db
    .selectFrom('tasks as first')
    .crossJoin('runs')
    .whereRef('runs.id', '=', 'first.runId')
    .where('first.serverName', '=', server)
    .where('first.attempt', '=', 1);
  return joined as unknown as Runs;
}

/**
 * Undefined if no run lies in it. Ids sort by time, but only roughly if the clock has been set back.
 * So each bound is the outermost id among the many runs at that end of the period.
 */
async function idsOfPeriod(db: Db, { since, until }: RunFilter): Promise<IdRange | undefined> {
  const inPeriod = db
    .selectFrom('runs')
    .select('id')
    .where('createdAt', '>=', since ?? 0)
    .where('createdAt', '<', until ?? Number.MAX_SAFE_INTEGER);
  const outermost = async (end: 'asc' | 'desc'): Promise<string | undefined> => {
    const nearEnd = inPeriod.orderBy('createdAt', end).limit(RUNS_AT_AN_END).as('nearEnd');
    const { id } = await db
      .selectFrom(nearEnd)
      .select(({ fn }) => (end === 'asc' ? fn.min('id') : fn.max('id')).as('id'))
      .executeTakeFirstOrThrow();
    return id ?? undefined;
  };
  if (since === undefined && until === undefined) return {};
  const from = since === undefined ? undefined : await outermost('asc');
  const upTo = until === undefined ? undefined : await outermost('desc');
  return from || upTo ? { from, upTo } : undefined;
}
