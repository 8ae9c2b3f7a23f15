import { type Kysely, sql } from 'kysely';
import { firstTables } from './migrations/001/index.ts';
import { jobsAndSchedules } from './migrations/002/index.ts';
import { chartsAndViews } from './migrations/003/index.ts';
import { runSummaries } from './migrations/004/index.ts';
import { containersAndSsh } from './migrations/005/index.ts';
import { aiPrompts } from './migrations/006/index.ts';
import { appCatalogue } from './migrations/007/index.ts';
import type { Db } from './schema.ts';

export type Migration = (db: Kysely<unknown>) => Promise<void>;

/** A released migration is never changed. Its place in this list, from 1, is the data's format version. */
export const MIGRATIONS: readonly Migration[] = [
  firstTables,
  jobsAndSchedules,
  chartsAndViews,
  runSummaries,
  containersAndSsh,
  aiPrompts,
  appCatalogue,
];

/** Kysely's own migrator uses no transaction on SQLite, so a crash could leave half a migration behind. */
export async function migrate(db: Db, migrations = MIGRATIONS): Promise<void> {
  await sql`create table if not exists migrations (version integer primary key)`.execute(db);
  const current = await formatOf(db);
  if (current > migrations.length) {
    throw new Error(
      `This data has format ${current}, from a newer Drover. This one reads up to format ${migrations.length}. ` +
        'Upgrade Drover.',
    );
  }
  for (const [index, migration] of migrations.entries()) {
    if (index < current) continue;
    await db.transaction().execute(async (tx) => {
      await migration(tx as unknown as Kysely<unknown>);
      await sql`insert into migrations (version) values (${index + 1})`.execute(tx);
    });
  }
}

/** For a command that works on the data beside the hub, and so must not migrate it. */
export async function requireOwnFormat(db: Db): Promise<void> {
  if ((await formatOf(db)) !== MIGRATIONS.length)
    throw new Error("This data is from another release. Use the hub's own drover command.");
}

async function formatOf(db: Db): Promise<number> {
  const { rows } = await sql<{
    version: number | null;
  }>`select max(version) as version from migrations`.execute(db);
  return rows[0]?.version ?? 0;
}
