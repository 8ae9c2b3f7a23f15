import { type Kysely, sql } from 'kysely';
import { METRICS } from './metrics.ts';
import { OUTPUT } from './output.ts';
import { RUNS } from './runs.ts';

export async function chartsAndViews(db: Kysely<unknown>): Promise<void> {
  for (const statement of [...METRICS, ...OUTPUT, ...RUNS]) await sql.raw(statement).execute(db);
}
