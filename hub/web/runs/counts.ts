import { STATUSES, type Status } from '../../../shared/statuses.ts';

/** How many have one of these statuses. */
export function countAll(counts: Partial<Record<Status, number>>, of: readonly Status[] = STATUSES): number {
  return of.reduce((sum, status) => sum + (counts[status] ?? 0), 0);
}
