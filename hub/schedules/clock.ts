import { setTimeout as sleep } from 'node:timers/promises';

/** The time that schedules go by. */
export interface Clock {
  now(): number;
  /** Ends early, and without an error, on `signal`. */
  sleep(ms: number, signal: AbortSignal): Promise<void>;
}

export const systemClock: Clock = {
  now: () => Date.now(),
  sleep: (ms, signal) => sleep(Math.max(0, ms), undefined, { signal }).catch(() => {}),
};
