import { join } from 'node:path';
import { DATABASE_FILE } from '../../hub/data-folder.ts';
import { newId } from '../../hub/db/ids.ts';
import { inGroups } from '../../hub/db/in-groups.ts';
import type { Db, RunRow } from '../../hub/db/schema.ts';
import { openSqlite } from '../../hub/db/sqlite.ts';
import { noCounts } from '../../hub/runs/rollout.ts';
import type { Fleet } from './fleet.ts';

const ROWS_PER_INSERT = 100;

/** Stops the hub, works on its database, and starts it again. */
export async function whileStopped<Result>(fleet: Fleet, work: (db: Db) => Promise<Result>): Promise<Result> {
  fleet.hub.child.kill('SIGTERM');
  await fleet.hub.finished;
  const db = openSqlite(join(fleet.hubDir, DATABASE_FILE));
  const result = await db.transaction().execute(work);
  await db.destroy();
  await fleet.startHub();
  return result;
}

export type PastRun = Partial<RunRow> & Pick<RunRow, 'status'> & { finishedAt: number; tookMs: number };

/** Copies of a real run, without tasks. They sort before every real one. */
export async function addPastRuns(db: Db, runs: PastRun[]): Promise<void> {
  const model = await db.selectFrom('runs').selectAll().executeTakeFirstOrThrow();
  const rows = runs
    .toSorted((a, b) => a.finishedAt - a.tookMs - (b.finishedAt - b.tookMs))
    .map(({ tookMs, ...run }, index) => ({
      ...model,
      id: String(index).padStart(16, '0'),
      counts: JSON.stringify({ ...noCounts(), [run.status]: 1 }),
      createdAt: run.finishedAt - tookMs,
      startedAt: run.finishedAt - tookMs,
      ...run,
    }));
  for (const values of inGroups(rows, ROWS_PER_INSERT)) await db.insertInto('runs').values(values).execute();
}

/** Copies of a real server, which never connect. Returns their ids. */
export async function addOfflineServers(db: Db, names: string[]): Promise<string[]> {
  const model = await db.selectFrom('servers').selectAll().executeTakeFirstOrThrow();
  const rows = names.map((name) => ({ ...model, id: newId(), name }));
  for (const values of inGroups(rows, ROWS_PER_INSERT)) {
    await db.insertInto('servers').values(values).execute();
    await db
      .insertInto('serverProjects')
      .values(values.map(({ id }) => ({ serverId: id, project: 'default' })))
      .execute();
  }
  return rows.map(({ id }) => id);
}
