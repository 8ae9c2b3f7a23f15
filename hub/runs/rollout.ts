/** The rules of a rollout, as pure functions of how many tasks are in each state. */
import { FAILURES, STATUSES, type Status } from '../../shared/statuses.ts';
import { plural } from '../../shared/units.ts';

export type Counts = Record<Status, number>;

export interface Rollout {
  counts: Counts;
  /** The queued tasks that have not been let into the window yet. */
  held: number;
  batch: number;
  maxFailures: number | null;
  isCancelled: boolean;
}

export type Step = { admit: number } | { endQueued: { status: Status; reason: string } };

export function noCounts(): Counts {
  return Object.fromEntries(STATUSES.map((status) => [status, 0])) as Counts;
}

/** `25%` rounds down, but a batch is never empty. */
export function batchSize(share: string | undefined, targets: number): number {
  return share === undefined ? targets : Math.min(targets, Math.max(1, resolveShare(share, targets)));
}

export function resolveShare(share: string, targets: number): number {
  const amount = Number.parseInt(share, 10);
  return share.endsWith('%') ? Math.floor((amount * targets) / 100) : amount;
}

/** The window slides: each task that ends lets the next one in. */
export function nextStep({ counts, held, batch, maxFailures, isCancelled }: Rollout): Step {
  if (counts.queued === 0) return { admit: 0 };
  if (isCancelled)
    return { endQueued: { status: 'cancelled', reason: 'It was cancelled before it started.' } };
  const failures = countFailures(counts);
  if (maxFailures !== null && failures > maxFailures) {
    const reason = `It was not started: ${plural(failures, 'server')} had failed, and the run tolerates ${maxFailures}.`;
    return { endQueued: { status: 'skipped', reason } };
  }
  const inWindow = counts.running + counts.queued - held;
  return { admit: Math.max(0, Math.min(held, batch - inWindow)) };
}

export function runStatus(counts: Counts): Status {
  const total = countAll(counts);
  if (counts.queued + counts.running > 0)
    return counts.queued + counts.skipped === total ? 'queued' : 'running';
  if (counts.cancelled > 0) return 'cancelled';
  if (countFailures(counts) === 0) return counts.completed > 0 ? 'completed' : 'skipped';
  // A run takes a more exact word than `failed` only if that word is true of all that was tried.
  return FAILURES.find((status) => counts[status] === total - counts.skipped) ?? 'failed';
}

export function countAll(counts: Counts): number {
  return STATUSES.reduce((sum, status) => sum + counts[status], 0);
}

function countFailures(counts: Counts): number {
  return FAILURES.reduce((sum, status) => sum + counts[status], 0);
}
