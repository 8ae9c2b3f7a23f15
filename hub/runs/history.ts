import type { Page } from '../../shared/api/fields.ts';
import type { Run, RunListQuery, RunSummary, Task } from '../../shared/api/runs.ts';
import { isFinal } from '../../shared/statuses.ts';
import { notFound } from '../api-error.ts';
import type { Db, RunRow, TaskRow } from '../db/schema.ts';
import type { Presence } from '../fleet/presence.ts';
import { toPage } from '../http/paging.ts';
import { noSuchRun } from '../identity/authorize.ts';
import type { Caller } from '../identity/caller.ts';
import { durationCursor, runsByDuration } from './by-duration.ts';
import { presentRun, presentStep, presentTask } from './present.ts';
import {
  selectRollout,
  selectRun,
  selectSteps,
  selectTaskOnServer,
  selectTasks,
  selectTasksOfRun,
} from './queries.ts';
import { filterRuns } from './run-filter.ts';
import type { Watchers } from './watchers.ts';

export async function findRun(db: Db, id: string): Promise<RunRow | undefined> {
  return (await selectRun(db, { id }))[0];
}

export async function requireRun(db: Db, id: string): Promise<RunRow> {
  const run = await findRun(db, id);
  if (!run) throw noSuchRun(id);
  return run;
}

/** By its id, or by the name that its server had. */
export async function requireTask(db: Db, runId: string, serverOrId: string): Promise<TaskRow> {
  const isId = serverOrId.startsWith(`${runId}-`);
  const [task] = await (isId
    ? selectTasks(db, [serverOrId])
    : selectTaskOnServer(db, { runId, server: serverOrId }));
  if (task?.runId === runId) return task;
  await requireRun(db, runId);
  throw notFound(
    `Run ${runId} has no task on "${serverOrId}". See its servers with: drover runs show ${runId}`,
  );
}

/** Runs, present and past, as people read them. */
export class History {
  constructor(
    private readonly db: Db,
    private readonly presence: Presence,
    private readonly watchers: Watchers,
  ) {}

  async list(caller: Caller, { cursor, limit, sort, ...filter }: RunListQuery): Promise<Page<RunSummary>> {
    if (sort === 'longest' || sort === 'shortest') {
      const order = sort === 'longest' ? 'desc' : 'asc';
      const rows = await runsByDuration(this.db, caller, filter, { order, cursor, count: limit + 1 });
      return toPage(rows, limit, durationCursor, presentRun);
    }
    const select = await filterRuns(this.db, caller, filter);
    const runs = sort === 'newest' ? select({ before: cursor }) : select({ after: cursor }, 'asc');
    const rows = await runs
      .selectAll('runs')
      .limit(limit + 1)
      .execute();
    return toPage(rows, limit, ({ id }) => id, presentRun);
  }

  /** Waits up to `waitMs` for the run to end, and gives it as it then is. */
  async get(id: string, waitMs = 0, clientLeft = new AbortController().signal): Promise<Run> {
    if (waitMs > 0) await this.waitForEnd(id, waitMs, clientLeft);
    return this.db.transaction().execute(async (tx) => {
      const run = await requireRun(tx, id);
      const tasks = await selectTasksOfRun(tx, { runId: id });
      const steps = run.kind === 'workflow' && {
        steps: (await selectSteps(tx, { runId: id })).map(presentStep),
      };
      return { ...presentRun(run), tasks: tasks.map((task) => presentTask(task, this.presence)), ...steps };
    });
  }

  async getTask(runId: string, serverOrId: string): Promise<Task> {
    return presentTask(await requireTask(this.db, runId, serverOrId), this.presence);
  }

  private async waitForEnd(id: string, waitMs: number, clientLeft: AbortSignal): Promise<void> {
    const deadline = performance.now() + waitMs;
    const watch = this.watchers.watch(id, clientLeft);
    try {
      do {
        const [run] = await selectRollout(this.db, { id });
        if (!run || isFinal(run.status)) return;
      } while (performance.now() < deadline && (await watch.next(deadline - performance.now())) !== 'over');
    } finally {
      watch.close();
    }
  }
}
