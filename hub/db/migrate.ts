import { type Kysely, sql } from 'kysely';
import { fleetAndRuns } from './migrations/001-fleet-and-runs.ts';
import type { Db } from './schema.ts';

export type Migration = (db: Kysely<unknown>) => Promise<void>;

/** A released migration is never changed. Its place in this list, from 1, is the data's format version. */
export const MIGRATIONS: readonly Migration[] = [fleetAndRuns];

/** Kysely's own migrator uses no transaction on SQLite, so a crash could leave half a migration behind. */
export async function migrate(db: Db, migrations = MIGRATIONS): Promise<void> {
  await sql`create table if not exists migrations (version integer primary key)`.execute(db);
  const { rows } = await sql<{
    version: number | null;
  }>`select max(version) as version from migrations`.execute(db);
  const current = rows[0]?.version ?? 0;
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
