import { parseTimetable } from '../../../shared/cron/timetable.ts';

const MAX_LEAPS = 100;

interface Timing {
  cron: string;
  timezone?: string | undefined;
}

/** The first time after `from` at which both fire. Nothing if it is far off, or if either is not valid. */
export function firstSameInstant(a: Timing, b: Timing, from: number): number | undefined {
  try {
    const own = parseTimetable(a.cron.trim(), a.timezone ?? 'UTC');
    const other = parseTimetable(b.cron.trim(), b.timezone ?? 'UTC');
    let at = own.next(from);
    for (let leaps = 0; at !== undefined && leaps < MAX_LEAPS; leaps++) {
      const theirs = other.next(at - 1);
      if (theirs === undefined || theirs === at) return theirs;
      at = own.next(theirs - 1);
    }
  } catch {
    // The field of a half-typed schedule says what is wrong with it.
  }
  return undefined;
}
