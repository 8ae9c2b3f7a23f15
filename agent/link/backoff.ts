import { MINUTE, SECOND } from '../../shared/units.ts';

const FIRST_MS = 250;
/** Well inside the time that a run waits for an offline server. */
const LONGEST_MS = 15 * SECOND;

/** Refusals that only a person can mend, so that asking again soon would be mere noise. */
const AFTER_REFUSAL_MS: Record<string, number> = {
  REMOVED: 10 * MINUTE,
  UNSUPPORTED_PROTOCOL: MINUTE,
  DUPLICATE: MINUTE,
  UNKNOWN: MINUTE,
};

/** A random time between half the delay and all of it, so that a fleet does not come back in step. */
export function retryDelayMs(failures: number, refusalCode: string | undefined, random: number): number {
  const delay = AFTER_REFUSAL_MS[refusalCode ?? ''] ?? Math.min(FIRST_MS * 2 ** failures, LONGEST_MS);
  return Math.round((delay * (1 + random)) / 2);
}
