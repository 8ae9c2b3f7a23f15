import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../../shared/units.ts';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 2 * SECOND;

/** Tries until there is no fault, or until the deadline, and at least once. */
export async function lastFault(
  attempt: () => Promise<string | undefined>,
  deadline: number,
  signal: AbortSignal,
): Promise<string | undefined> {
  for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
    const fault = await attempt();
    const left = deadline - Date.now();
    if (fault === undefined || left <= 0) return fault;
    await sleep(Math.min(pause, left), undefined, { signal });
  }
}
