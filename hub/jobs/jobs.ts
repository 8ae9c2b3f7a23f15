import { sql } from 'kysely';
import type { Page } from '../../shared/api/fields.ts';
import {
  type Applied,
  type Job,
  type JobDefinition,
  type JobQuery,
  jobDefinitionSchema,
} from '../../shared/api/jobs.ts';
import type { RunRequest } from '../../shared/api/runs.ts';
import { canonicalJson } from '../../shared/canonical-json.ts';
import { isAtLeast } from '../../shared/rights.ts';
import { forbidden, invalid, notFound } from '../api-error.ts';
import { flag } from '../db/columns.ts';
import type { Db, JobVersionRow } from '../db/schema.ts';
import { isoTime, toPage } from '../http/paging.ts';
import { type Caller, inProjects, roleIn } from '../identity/caller.ts';
import type { JobSource, Order } from '../runs/ports.ts';
import { checked, toVariables } from './parameters.ts';

/** A definition, both checked and as it was written. The written form is what is stored and shown. */
export interface Submitted {
  definition: JobDefinition;
  written: object;
}

/** Saved jobs. Each change is a new version, and a run records which one it ran. */
export class Jobs implements JobSource {
  constructor(private readonly db: Db) {}

  async list(caller: Caller, { project, cursor, limit }: JobQuery): Promise<Page<Job>> {
    const position = sql<string>`project || ' ' || name`;
    const rows = await this.db
      .selectFrom('jobVersions')
      .selectAll()
      .where('isCurrent', '=', 1)
      .where(inProjects(caller, 'read:jobs', project))
      .where(position, '>', cursor ?? '')
      .orderBy(position)
      .limit(limit + 1)
      .execute();
    return toPage(rows, limit, (row) => `${row.project} ${row.name}`, present);
  }

  async get(project: string, name: string): Promise<Job> {
    return present(await requireJob(this.db, project, name));
  }

  /** Saves all of them, or none. Jobs that are not named stay as they are. */
  apply(project: string, jobs: Submitted[], caller: Caller, dryRun: boolean): Promise<Applied> {
    checkTogether(jobs.map(({ definition }) => definition));
    return this.db.transaction().execute(async (tx) => {
      const applied: Applied = { dryRun, jobs: [] };
      for (const {
        definition: { name },
        written,
      } of jobs) {
        const before = await findJob(tx, project, name);
        // A hub admin who saves it again vouches for it, which lets it run on a server for admins only.
        const isSame =
          before &&
          canonicalJson(JSON.parse(before.definition)) === canonicalJson(written) &&
          (before.byHubAdmin || !caller.isAdmin);
        const version = (await lastVersion(tx, project, name)) + (isSame ? 0 : 1);
        applied.jobs.push({ name, version, change: isSame ? 'unchanged' : before ? 'updated' : 'created' });
        if (isSame || dryRun) continue;
        await retire(tx, project, name);
        const saved = { byHubAdmin: flag(caller.isAdmin), savedBy: caller.name, savedAt: Date.now() };
        await tx
          .insertInto('jobVersions')
          .values({ project, name, version, isCurrent: 1, definition: JSON.stringify(written), ...saved })
          .execute();
      }
      return applied;
    });
  }

  /** Its runs stay, and so do its versions, so that a later job of this name never reuses a number. */
  async delete(project: string, name: string): Promise<Job> {
    const job = await this.get(project, name);
    await retire(this.db, project, name);
    return job;
  }

  async orderFor(
    tx: Db,
    project: string,
    name: string,
    given: RunRequest['params'],
    caller: Caller,
  ): Promise<Order> {
    const row = await requireJob(tx, project, name);
    const { script, language, params, env, runBy, ...options } = definitionOf(row);
    checkRunner(row, runBy, caller);
    const job = { name, version: row.version, byHubAdmin: row.byHubAdmin === 1 };
    return {
      ...options,
      command: script,
      shell: language,
      env: { ...env, ...toVariables(params, given ?? {}) },
      job,
    };
  }

  async requireRunner(tx: Db, project: string, name: string, caller: Caller): Promise<number | undefined> {
    const row = await findJob(tx, project, name);
    if (row) checkRunner(row, definitionOf(row).runBy, caller);
    return row?.version;
  }
}

function checkRunner({ project, name }: JobVersionRow, runBy: JobDefinition['runBy'], caller: Caller): void {
  if (!runBy || caller.isAdmin) return;
  if (runBy.role && !isAtLeast(roleIn(caller, project), runBy.role)) {
    throw forbidden(`The job ${name} can be run only with the role ${runBy.role} or above.`);
  }
  if (runBy.users && !runBy.users.includes(caller.username ?? '')) {
    throw forbidden(`The job ${name} can be run only by ${runBy.users.join(', ') || 'hub admins'}.`);
  }
}

function checkTogether(definitions: JobDefinition[]): void {
  const names = new Set<string>();
  for (const { name, params } of definitions) {
    if (names.has(name)) throw invalid(`The job ${name} is defined twice.`);
    names.add(name);
    try {
      for (const parameter of params)
        if (parameter.default !== undefined) checked(parameter, parameter.default);
    } catch (error) {
      throw invalid(`The job ${name} has a default that is not valid. ${(error as Error).message}`);
    }
  }
}

function definitionOf({ definition }: JobVersionRow): JobDefinition {
  return jobDefinitionSchema.parse(JSON.parse(definition));
}

async function retire(db: Db, project: string, name: string): Promise<void> {
  await db
    .updateTable('jobVersions')
    .set({ isCurrent: 0 })
    .where((eb) => eb.and({ project, name }))
    .execute();
}

async function lastVersion(db: Db, project: string, name: string): Promise<number> {
  const versions = db
    .selectFrom('jobVersions')
    .select('version')
    .where((eb) => eb.and({ project, name }));
  return (await versions.orderBy('version', 'desc').limit(1).executeTakeFirst())?.version ?? 0;
}

function findJob(db: Db, project: string, name: string): Promise<JobVersionRow | undefined> {
  return db
    .selectFrom('jobVersions')
    .selectAll()
    .where((eb) => eb.and({ project, name, isCurrent: 1 }))
    .executeTakeFirst();
}

async function requireJob(db: Db, project: string, name: string): Promise<JobVersionRow> {
  const row = await findJob(db, project, name);
  if (row) return row;
  throw notFound(
    `The project ${project} has no job "${name}". For a command, put it after --, like this: drover run -- ${name}`,
  );
}

function present({ project, name, version, definition, savedBy, savedAt }: JobVersionRow): Job {
  return {
    project,
    name,
    version,
    definition: JSON.parse(definition),
    updatedBy: savedBy,
    updatedAt: isoTime(savedAt),
  };
}
