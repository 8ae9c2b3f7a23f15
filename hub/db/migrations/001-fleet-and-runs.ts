import { type Kysely, sql } from 'kysely';

export async function fleetAndRuns(db: Kysely<unknown>): Promise<void> {
  const statements = [
    `create table settings (name text primary key, value text not null)`,

    `create table servers (
      id text primary key,
      name text unique,
      labels text not null,
      "maxTasks" integer not null,
      draining integer not null,
      secret text not null,
      "rotationSalt" text,
      "secretChangedAt" bigint not null,
      "journalId" text,
      facts text,
      metrics text,
      "lastSeenAt" bigint,
      "createdAt" bigint not null
    )`,

    `create table "joinTokens" (
      id text primary key,
      hash text not null unique,
      labels text not null,
      "usesLeft" integer not null,
      "expiresAt" bigint not null,
      "createdAt" bigint not null
    )`,

    `create table runs (
      id text primary key,
      status text not null,
      reason text,
      counts text not null,
      selector text,
      one integer not null,
      batch integer not null,
      "maxFailures" integer,
      "offlineTimeoutMs" bigint not null,
      "rerunOf" text,
      "createdBy" text not null,
      "idempotencyKey" text,
      "requestHash" text,
      revision bigint not null,
      "chunkCount" bigint not null,
      "storedBytes" bigint not null,
      "createdAt" bigint not null,
      "startedAt" bigint,
      "finishedAt" bigint,
      "cancelRequestedAt" bigint,
      command text not null,
      options text not null
    )`,
    `create unique index runs_by_key on runs ("createdBy", "idempotencyKey") where "idempotencyKey" is not null`,
    `create index runs_by_status on runs (status, id)`,
    `create index runs_by_end on runs ("finishedAt", "storedBytes")`,

    `create table tasks (
      id text primary key,
      "runId" text not null references runs (id) on delete cascade,
      position integer not null,
      "serverId" text not null references servers (id),
      "serverName" text not null,
      attempt integer not null,
      status text not null,
      reason text,
      revision bigint not null,
      "admittedAt" bigint,
      "dispatchedAt" bigint,
      deliveries integer not null,
      awaited integer not null,
      "startedAt" bigint,
      "finishedAt" bigint,
      "durationMs" bigint,
      "exitCode" integer,
      signal text,
      "cpuMs" bigint,
      "peakMemoryBytes" bigint,
      "receivedBytes" bigint not null,
      "outputBytes" bigint not null,
      "blobBytes" bigint not null,
      "droppedBytes" bigint not null
    )`,
    `create index tasks_by_run on tasks ("runId", status, "admittedAt", position)`,
    `create index tasks_by_revision on tasks ("runId", revision)`,
    `create index tasks_by_server_name on tasks ("serverName", "runId")`,
    `create index tasks_open on tasks ("serverId", status) where status = 'queued' or awaited = 1`,

    `create table "outputChunks" (
      "runId" text not null references runs (id) on delete cascade,
      sequence bigint not null,
      "taskId" text not null,
      start bigint not null,
      "blobPosition" bigint,
      length integer not null,
      records bytea,
      primary key ("runId", sequence)
    )`,
    `create unique index chunks_by_task on "outputChunks" ("taskId", start)`,
  ];
  for (const statement of statements) await sql.raw(statement).execute(db);
}
