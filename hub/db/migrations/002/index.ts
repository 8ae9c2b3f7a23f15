import { type Kysely, sql } from 'kysely';
import { ALERTS } from './alerts.ts';
import { ARTIFACTS } from './artifacts.ts';
import { JOBS } from './jobs.ts';

export async function jobsAndSchedules(db: Kysely<unknown>): Promise<void> {
  for (const statement of [...JOBS, ...ARTIFACTS, ...ALERTS]) await sql.raw(statement).execute(db);
}
