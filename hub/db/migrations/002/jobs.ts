const OF_PROJECT = 'project text not null references projects (name) on delete cascade';

export const JOBS = [
  `alter table servers add column "bootId" text`,

  `alter table runs add column kind text not null default 'script'`,
  `alter table runs add column "triggeredBy" text not null default 'manual'`,
  `alter table runs add column "scheduleId" text`,
  `alter table runs add column "slotAt" bigint`,
  `alter table runs add column "parentId" text`,
  `alter table runs add column "isRehearsal" integer not null default 0`,
  `alter table runs add column overlap text not null default 'allow'`,
  `alter table runs add column "overlapPerServer" integer not null default 0`,
  `alter table runs add column retry text`,
  `alter table runs add column params text not null default '{}'`,
  `alter table runs add column passwords text`,
  `alter table runs add column plan text`,
  `alter table runs add column "deadlineAt" bigint`,
  `create index runs_by_time on runs ("createdAt", id)`,
  `create index runs_by_job on runs (job, id) where job is not null`,
  `create index runs_by_schedule on runs ("scheduleId", id) where "scheduleId" is not null`,
  `create index runs_by_parent on runs ("parentId") where "parentId" is not null`,
  `create index runs_by_deadline on runs ("deadlineAt") where "deadlineAt" is not null`,
  `create index runs_active on runs (project, job, id) where "finishedAt" is null`,

  `alter table tasks add column "isRetried" integer not null default 0`,
  `alter table tasks add column survivors integer not null default 0`,
  `alter table tasks add column outputs text`,

  `create table steps (
      "runId" text not null references runs (id) on delete cascade,
      position integer not null,
      name text not null,
      job text,
      needs text not null,
      "onFailure" text not null,
      status text not null,
      reason text,
      "childId" text,
      primary key ("runId", position)
    )`,

  `alter table "jobVersions" add column "fileHash" text`,
  `create table "jobFiles" (hash text primary key, size bigint not null)`,
  `create table "jobFileParts" (
      hash text not null references "jobFiles" (hash) on delete cascade,
      position integer not null,
      bytes bytea not null,
      primary key (hash, position)
    )`,

  `create table "jobRecords" (
      ${OF_PROJECT},
      job text not null,
      "lastRunId" text not null,
      "lastStatus" text not null,
      "lastSuccessAt" bigint,
      "lastFailureAt" bigint,
      "consecutiveFailures" integer not null,
      primary key (project, job)
    )`,

  `create table webhooks (
      ${OF_PROJECT},
      job text not null,
      secret text not null,
      "byHubAdmin" integer not null,
      "createdBy" text not null,
      "createdAt" bigint not null,
      primary key (project, job)
    )`,

  `create table schedules (
      id text primary key,
      ${OF_PROJECT},
      job text not null,
      key text not null,
      position integer not null,
      definition text not null,
      dir text,
      "onBoot" integer not null,
      "nextAt" bigint,
      "lastSlotAt" bigint,
      "lastRunId" text,
      "missedCount" bigint not null,
      "createdAt" bigint not null,
      "updatedAt" bigint not null,
      unique (project, job, key)
    )`,
  `create index schedules_by_time on schedules ("nextAt") where "nextAt" is not null`,
  `create index schedules_by_dir on schedules (dir) where dir is not null`,
  `create index schedules_on_boot on schedules (project) where "onBoot" = 1`,

  `create table "missedSlots" (
      id text primary key,
      "scheduleId" text not null references schedules (id) on delete cascade,
      "firstAt" bigint not null,
      "lastAt" bigint not null,
      count integer not null,
      "caughtUp" integer not null,
      reason text not null
    )`,
  `create index missed_by_schedule on "missedSlots" ("scheduleId", id)`,
];
