export const ARTIFACTS: string[] = [
  `create table artifacts (
      "taskId" text not null,
      position integer not null,
      "runId" text not null references runs (id) on delete cascade,
      name text not null,
      size bigint not null,
      "receivedBytes" bigint not null,
      problem text,
      "isDeleted" integer not null,
      "createdAt" bigint not null,
      content bytea,
      primary key ("taskId", position)
    )`,
  `create index artifacts_by_run on artifacts ("runId", "taskId", position)`,
];
