import { describeCounts, isFinal } from '../../shared/statuses.ts';
import type { Db, RunRow } from '../db/schema.ts';
import {
  countByStatus,
  selectLastEnding,
  selectNextHeld,
  selectQueued,
  selectRollout,
  updateRun,
} from './queries.ts';
import { type Counts, countAll, nextStep, noCounts, runStatus } from './rollout.ts';
import type { Turn } from './turn.ts';

/** Takes a rollout's next step, and brings the run's status in line with its tasks. */
export async function advanceRun(turn: Turn, runId: string): Promise<void> {
  const { tx, now } = turn;
  const [run] = await selectRollout(tx, { id: runId });
  if (!run) return;
  const { counts, held } = await countTasks(tx, runId);
  const step = nextStep({ ...run, counts, held, isCancelled: run.cancelRequestedAt !== null });

  // Ending tasks puts the run on the turn's list again, and that visit records its status.
  if ('endQueued' in step) return turn.endTasks(await selectQueued(tx, { runId }), step.endQueued);
  if (step.admit > 0) {
    const next = await selectNextHeld(tx, { runId, count: step.admit });
    await turn.updateTasks(next, { admittedAt: now });
  }
  const status = runStatus(counts);
  await turn.touch(runId);
  const change = {
    status,
    counts: JSON.stringify(counts),
    startedAt: run.startedAt ?? (counts.running > 0 ? now : null),
    ...(isFinal(status) ? await ending(tx, runId, counts) : { reason: null, finishedAt: null }),
  };
  await updateRun(tx, { id: runId, change });
}

async function countTasks(tx: Db, runId: string): Promise<{ counts: Counts; held: number }> {
  const rows = await countByStatus(tx, { runId });
  const counts = noCounts();
  for (const { status, all } of rows) counts[status] = all;
  return { counts, held: counts.queued - (rows.find(({ status }) => status === 'queued')?.admitted ?? 0) };
}

async function ending(tx: Db, runId: string, counts: Counts): Promise<Pick<RunRow, 'reason' | 'finishedAt'>> {
  const [last = { finishedAt: null, reason: null }] = await selectLastEnding(tx, { runId });
  const total = countAll(counts);
  const summary = total === 1 ? last.reason : `Of ${total} servers: ${describeCounts(counts)}.`;
  return { finishedAt: last.finishedAt, reason: counts.completed === total ? null : summary };
}
