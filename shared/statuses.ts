export const STATUSES = [
  'queued',
  'running',
  'completed',
  'failed',
  'timeout',
  'cancelled',
  'skipped',
  'unreachable',
  'lost',
] as const;

export type Status = (typeof STATUSES)[number];

export function isFinal(status: Status): boolean {
  return status !== 'queued' && status !== 'running';
}

/** The statuses that count against a run's failure budget. */
export const FAILURES: readonly Status[] = ['failed', 'timeout', 'unreachable', 'lost'];

/** `2 completed, 1 failed`. */
export function describeCounts(counts: Partial<Record<Status, number>>): string {
  return STATUSES.flatMap((status) => (counts[status] ? `${counts[status]} ${status}` : [])).join(', ');
}
