import type { Insertable } from 'kysely';
import type { Retry } from '../../shared/api/job-definition.ts';
import { DEFAULTS } from '../../shared/limits.ts';
import { formatDuration } from '../../shared/units.ts';
import { inGroups } from '../db/in-groups.ts';
import { IS_OPEN } from '../db/open-tasks.ts';
import { prepared } from '../db/prepared.ts';
import type { Tables } from '../db/schema.ts';
import { newTask } from './new-task.ts';
import { insertTasks } from './queries.ts';
import type { Turn } from './turn.ts';

export interface FailedAttempt {
  attempt: number;
  survivors: number;
  firstAttemptAt: number;
}

/** When the next attempt starts, or else why there is none, if that is not plain. */
export function nextAttempt(
  retry: Retry,
  failed: FailedAttempt,
  now: number,
): { at: number } | { note: string } {
  const { count, delay, backoff, window = DEFAULTS.retryWindowMs } = retry;
  if (failed.attempt > count) return { note: '' };
  if (failed.survivors > 0) return { note: ' It is not retried, since some of it may still be running.' };
  const at = now + Math.round(delay * backoff ** (failed.attempt - 1));
  if (at - failed.firstAttemptAt <= window) return { at };
  return {
    note: ` It is not retried, since that would be after the retry window of ${formatDuration(window)}.`,
  };
}

const selectRetriable = prepared((db, ids: string[]) =>
  db
    .selectFrom('tasks')
    .innerJoin('runs', 'runs.id', 'tasks.runId')
    .selectAll('tasks')
    .select((eb) => [
      'retry',
      eb
        .selectFrom('tasks as first')
        .select((inner) => inner.fn.coalesce('first.dispatchedAt', 'first.finishedAt').as('at'))
        .whereRef('first.serverName', '=', 'tasks.serverName')
        .whereRef('first.runId', '=', 'tasks.runId')
        .where('first.attempt', '=', 1)
        .as('firstAttemptAt'),
    ])
    .where('tasks.id', 'in', ids)
    .where('retry', 'is not', null)
    .where('cancelRequestedAt', 'is', null)
    .where('isRetried', '=', 0),
);

const selectDue = prepared((db, { now }: { now: number }) =>
  db
    .selectFrom('tasks')
    .select('serverId')
    .distinct()
    .where(IS_OPEN)
    .where('status', '=', 'queued')
    .where('attempt', '>', 1)
    .where('admittedAt', '<=', now),
);

/** A retry is written with the failure that calls for it. It keeps that task's place in the rollout. */
export async function retryFailures(turn: Turn, taskIds: Iterable<string>): Promise<void> {
  for (const ids of inGroups(taskIds)) {
    const retries: Insertable<Tables['tasks']>[] = [];
    for (const task of await selectRetriable(turn.tx, ids)) {
      const failed = { ...task, firstAttemptAt: task.firstAttemptAt ?? turn.now };
      const next = nextAttempt(JSON.parse(task.retry as string), failed, turn.now);
      if ('note' in next) {
        await turn.updateTasks([task], { reason: `${task.reason ?? ''}${next.note}` });
        continue;
      }
      await turn.updateTasks([task], { isRetried: 1 });
      const revision = await turn.touch(task.runId);
      retries.push({ ...newTask({ ...task, attempt: task.attempt + 1 }), revision, admittedAt: next.at });
    }
    if (retries.length > 0) await insertTasks(turn.tx, retries);
  }
}

export async function feedDueRetries(turn: Turn): Promise<void> {
  for (const { serverId } of await selectDue(turn.tx, { now: turn.now })) turn.serversToFeed.add(serverId);
}
