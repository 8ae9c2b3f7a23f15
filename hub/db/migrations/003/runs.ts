export const RUNS: string[] = [
  // It holds what the history is filtered by too, so that a walk through it reads only the rows that pass.
  `create index runs_by_duration on runs (
      ("finishedAt" - "startedAt"), id, project, job, status, "triggeredBy", "scheduleId", "createdAt"
    )`,
  `create index runs_by_trigger on runs ("triggeredBy", id)`,
];
