import { type Kysely, sql } from 'kysely';

const STATEMENTS = [
  `alter table runs add column workflow text`,
  `alter table runs add column step text`,
  `update runs set (workflow, step) = (
      select parent.job, steps.name from steps join runs as parent on parent.id = steps."runId"
      where steps."runId" = runs."parentId" and steps."childId" = runs.id
    ) where "parentId" is not null`,

  `alter table runs add column "exitCode" integer`,
  `update runs set "exitCode" = (
      select min("exitCode") from tasks where "runId" = runs.id and "isRetried" = 0
      having count("exitCode") = count(*) and min("exitCode") = max("exitCode")
    ) where "finishedAt" is not null`,

  `alter table runs add column dir text`,
  `update runs set dir = options ->> 'dir' where options ->> 'dir' is not null`,
  `create index runs_by_dir on runs (dir, id) where dir is not null`,

  // Each of these holds all that its queries filter by, so that they read only the rows that pass.
  `drop index runs_by_duration`,
  `create index runs_by_duration on runs (
      ("finishedAt" - "startedAt"), id, project, job, status, "triggeredBy", "scheduleId", "createdAt", dir
    )`,
  `drop index runs_in_trouble`,
  `create index runs_in_trouble on runs ("finishedAt", project, job, status, "parentId")
      where (status = 'lost' or (job is null and status in ('failed', 'timeout', 'unreachable'))) is true`,
];

export async function runSummaries(db: Kysely<unknown>): Promise<void> {
  for (const statement of STATEMENTS) await sql.raw(statement).execute(db);
}
