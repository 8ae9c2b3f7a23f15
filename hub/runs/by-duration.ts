import { sql } from 'kysely';
import { invalid } from '../api-error.ts';
import type { Db, RunRow } from '../db/schema.ts';
import type { Caller } from '../identity/caller.ts';
import { filterRuns, filterRunsOnTheWay, type RunFilter, type Runs } from './run-filter.ts';

/** So many are sorted sooner than they are found in the index of all durations. */
const FEW_RUNS = 2000;

/** As the index spells it. */
const INDEXED = sql<number | null>`(runs."finishedAt" - runs."startedAt")`;
const NOT_INDEXED = sql<number | null>`(${INDEXED} + 0)`;

interface Wanted {
  order: 'asc' | 'desc';
  cursor: string | undefined;
  count: number;
}

function durationOf({ startedAt, finishedAt }: RunRow): number | null {
  return startedAt === null || finishedAt === null ? null : finishedAt - startedAt;
}

export function durationCursor(run: RunRow): string {
  return `${durationOf(run) ?? ''}_${run.id}`;
}

/** The runs after the cursor, by duration. Those that have none come last in both orders, newest first. */
export async function runsByDuration(
  db: Db,
  caller: Caller,
  filter: RunFilter,
  { order, cursor, count }: Wanted,
): Promise<RunRow[]> {
  const last = cursor ? parseCursor(cursor) : undefined;
  const few = await fewRuns(db, caller, filter);
  const runs = few ?? filterRunsOnTheWay(db, caller, filter);
  const took = few ? NOT_INDEXED : INDEXED;
  const ids: string[] = [];

  if (last?.took !== null) {
    const beyond = order === 'asc' ? '>' : '<';
    const rest = last
      ? runs
          .where(took, `${beyond}=`, last.took)
          .where((eb) => eb(took, beyond, last.took).or('runs.id', beyond, last.id))
      : runs.where(took, 'is not', null);
    ids.push(...(await idsOf(rest.orderBy(took, order).orderBy('runs.id', order), count)));
  }
  if (ids.length < count) {
    const untimed = runs.where(took, 'is', null).orderBy('runs.id', 'desc');
    const rest = last?.took === null ? untimed.where('runs.id', '<', last.id) : untimed;
    ids.push(...(await idsOf(rest, count - ids.length)));
  }
  if (ids.length === 0) return [];
  const rows = await db.selectFrom('runs').selectAll().where('id', 'in', ids).execute();
  const byId = new Map(rows.map((row) => [row.id, row]));
  return ids.flatMap((id) => byId.get(id) ?? []);
}

/** The query that leads with a filter's own index, if that index leaves only a few runs. */
async function fewRuns(db: Db, caller: Caller, filter: RunFilter): Promise<Runs | undefined> {
  const select = await filterRuns(db, caller, filter);
  return (await select.candidates(FEW_RUNS + 1)) > FEW_RUNS ? undefined : select({}).clearOrderBy();
}

async function idsOf(runs: Runs, count: number): Promise<string[]> {
  return (await runs.select('runs.id').limit(count).execute()).map(({ id }) => id);
}

function parseCursor(cursor: string): { took: number | null; id: string } {
  const [, took, id] = /^(-?\d{1,15})?_(\w+)$/.exec(cursor) ?? [];
  if (!id) throw invalid('cursor: It is not from a page with this sort. Start again without it.');
  return { took: took === undefined ? null : Number(took), id };
}
