import { type Kysely, sql } from 'kysely';
import { FLEET_AND_RUNS } from './fleet-and-runs.ts';
import { IDENTITY } from './identity.ts';

export async function firstTables(db: Kysely<unknown>): Promise<void> {
  for (const statement of [...FLEET_AND_RUNS, ...IDENTITY]) await sql.raw(statement).execute(db);
  await sql`insert into projects values ('default', '', ${Date.now()})`.execute(db);
}
