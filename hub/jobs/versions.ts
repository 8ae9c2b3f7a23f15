import { type JobDefinition, jobDefinitionSchema } from '../../shared/api/job-definition.ts';
import { MB } from '../../shared/units.ts';
import { notFound } from '../api-error.ts';
import type { JobVersionRow } from '../db/job-tables.ts';
import { prepared } from '../db/prepared.ts';
import type { Db } from '../db/schema.ts';

type Name = { project: string; name: string };

/** Parsing costs more than all the rest of starting a run. */
const parsed = new Map<string, JobDefinition>();
const MAX_PARSED_LENGTH = 8 * MB;
let parsedLength = 0;

const ofJob = (db: Db, { project, name }: Name) =>
  db.selectFrom('jobVersions').selectAll().where('project', '=', project).where('name', '=', name);
const selectLast = prepared((db, job: Name) => ofJob(db, job).orderBy('version', 'desc').limit(1));
const selectVersion = prepared((db, job: Name & { version: number }) =>
  ofJob(db, job).where('version', '=', job.version),
);

/** The result is shared, so do not change it. */
export function definitionOf({ definition }: Pick<JobVersionRow, 'definition'>): JobDefinition {
  const known = parsed.get(definition);
  if (known) return known;
  if (parsedLength > MAX_PARSED_LENGTH) {
    parsed.clear();
    parsedLength = 0;
  }
  const fresh = jobDefinitionSchema.parse(JSON.parse(definition));
  parsed.set(definition, fresh);
  parsedLength += definition.length;
  return fresh;
}

/** Also of a job that has been deleted. */
export async function lastVersion(db: Db, project: string, name: string): Promise<JobVersionRow | undefined> {
  return (await selectLast(db, { project, name }))[0];
}

export async function findJob(db: Db, project: string, name: string): Promise<JobVersionRow | undefined> {
  const row = await lastVersion(db, project, name);
  return row?.isCurrent ? row : undefined;
}

export async function requireJob(db: Db, project: string, name: string): Promise<JobVersionRow> {
  const row = await findJob(db, project, name);
  if (row) return row;
  throw notFound(`The project ${project} has no job "${name.slice(0, 200)}". List them with: drover jobs`);
}

export async function requireVersion(
  db: Db,
  project: string,
  name: string,
  version: number,
): Promise<JobVersionRow> {
  const [row] = await selectVersion(db, { project, name, version });
  if (row) return row;
  const job = name.slice(0, 200);
  throw notFound(`The job "${job}" has no version ${version}. List them with: drover jobs versions ${job}`);
}
