import { type Kysely, sql } from 'kysely';
import { CATALOG } from './catalog.ts';
import { INSTALLS } from './installs.ts';

const STATEMENTS = [...CATALOG, ...INSTALLS];

export async function appCatalogue(db: Kysely<unknown>): Promise<void> {
  for (const statement of STATEMENTS) await sql.raw(statement).execute(db);
}
