export const METRICS = [
  `create table "serverMetrics" (
      "serverId" text primary key references servers (id),
      "endsAt" bigint not null,
      points bytea not null
    )`,

  // The statistics read nothing but this index, which a run enters once, at its end.
  `create index runs_for_stats on runs ("finishedAt", project, job, status, "startedAt")
      where "finishedAt" is not null`,
  // Without "is true", SQLite splits the "or" and reads every failed run by `runs_by_status`.
  `create index runs_in_trouble on runs ("finishedAt", project, job, status)
      where (status = 'lost' or (job is null and status in ('failed', 'timeout', 'unreachable'))) is true`,
  `create index missed_by_time on "missedSlots" ("lastAt")`,
];
