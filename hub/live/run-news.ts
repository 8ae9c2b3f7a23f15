import { setTimeout as sleep } from 'node:timers/promises';
import type { RunNews } from '../../shared/api/live.ts';
import { HOUR } from '../../shared/units.ts';
import type { Db } from '../db/schema.ts';
import type { Presence } from '../fleet/presence.ts';
import { noSuchRun } from '../identity/authorize.ts';
import { findRun } from '../runs/history.ts';
import { presentRun, presentStep, presentTask } from '../runs/present.ts';
import { selectChangedTasks, selectSteps } from '../runs/queries.ts';
import type { Watchers } from '../runs/watchers.ts';

/** A run that prints a lot changes with every commit. */
const PAUSE_MS = 100;

export interface NewsParts {
  db: Db;
  presence: Presence;
  watchers: Watchers;
}

/** A run's state, and then each change to it. That goes on past its end, since a late result can correct `lost`. */
export async function* newsOf(
  { db, presence, watchers }: NewsParts,
  runId: string,
  until: AbortSignal,
): AsyncGenerator<RunNews> {
  watchers.requireRoom();
  const watch = watchers.watch(runId, until);
  let after = 0;
  try {
    do {
      yield await db.transaction().execute(async (tx): Promise<RunNews> => {
        const run = await findRun(tx, runId);
        if (!run) throw noSuchRun(runId);
        const tasks = await selectChangedTasks(tx, { runId, after });
        tasks.sort((a, b) => a.position - b.position || a.attempt - b.attempt);
        after = run.revision;
        return {
          type: 'run',
          run: presentRun(run),
          tasks: tasks.map((task) => presentTask(task, presence)),
          steps: run.kind === 'workflow' ? (await selectSteps(tx, { runId })).map(presentStep) : undefined,
        };
      });
      await sleep(PAUSE_MS);
    } while ((await watch.next(HOUR)) !== 'over');
  } finally {
    watch.close();
  }
}
