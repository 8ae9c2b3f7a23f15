import { describeCounts, isFinal } from '../../shared/statuses.ts';
import type { Db, RunRow } from '../db/schema.ts';
import { type Counts, countAll, nextStep, noCounts, runStatus } from './rollout.ts';
import type { Turn } from './turn.ts';

/** Takes a rollout's next step, and brings the run's status in line with its tasks. */
export async function advanceRun(turn: Turn, runId: string): Promise<void> {
  const { tx, now } = turn;
  const run = await tx
    .selectFrom('runs')
    .select(['batch', 'maxFailures', 'cancelRequestedAt', 'startedAt'])
    .where('id', '=', runId)
    .executeTakeFirst();
  if (!run) return;
  const { counts, held } = await countTasks(tx, runId);
  const step = nextStep({ ...run, counts, held, isCancelled: run.cancelRequestedAt !== null });
  const queued = tx
    .selectFrom('tasks')
    .select(['id', 'runId', 'serverId'])
    .where('runId', '=', runId)
    .where('status', '=', 'queued');

  // Ending tasks puts the run on the turn's list again, and that visit records its status.
  if ('endQueued' in step) return turn.endTasks(await queued.execute(), step.endQueued);
  if (step.admit > 0) {
    const next = await queued.where('admittedAt', 'is', null).orderBy('position').limit(step.admit).execute();
    await turn.updateTasks(next, { admittedAt: now });
  }
  const status = runStatus(counts);
  await turn.touch(runId);
  await tx
    .updateTable('runs')
    .set({
      status,
      counts: JSON.stringify(counts),
      startedAt: run.startedAt ?? (counts.running > 0 ? now : null),
      ...(isFinal(status) ? await ending(tx, runId, counts) : { reason: null, finishedAt: null }),
    })
    .where('id', '=', runId)
    .execute();
}

async function countTasks(tx: Db, runId: string): Promise<{ counts: Counts; held: number }> {
  const rows = await tx
    .selectFrom('tasks')
    .select(({ fn }) => [
      'status',
      fn.countAll<number>().as('all'),
      fn.count<number>('admittedAt').as('admitted'),
    ])
    .where('runId', '=', runId)
    .groupBy('status')
    .execute();
  const counts = noCounts();
  for (const { status, all } of rows) counts[status] = all;
  return { counts, held: counts.queued - (rows.find(({ status }) => status === 'queued')?.admitted ?? 0) };
}

async function ending(tx: Db, runId: string, counts: Counts): Promise<Pick<RunRow, 'reason' | 'finishedAt'>> {
  const last = await tx
    .selectFrom('tasks')
    .select(({ fn }) => [fn.max('finishedAt').as('finishedAt'), fn.max('reason').as('reason')])
    .where('runId', '=', runId)
    .executeTakeFirstOrThrow();
  const total = countAll(counts);
  const summary = total === 1 ? last.reason : `Of ${total} servers: ${describeCounts(counts)}.`;
  return { finishedAt: last.finishedAt, reason: counts.completed === total ? null : summary };
}
