import { DAY, HOUR, SECOND } from '../units.ts';
import { isReboot } from './expression.ts';
import { type WallPattern, wallPattern } from './wall-clock.ts';
import { type Zone, zoneNamed } from './zone.ts';

export { describeCron } from './describe.ts';

export interface Timetable {
  isReboot: boolean;
  /** The first slot strictly after this time (ms since 1970); undefined for @reboot. */
  next(after: number): number | undefined;
}

/** cron(8) takes a change of this size or more for a correction, and follows the new time at once. */
const CORRECTION = 3 * HOUR;
/** More than any change of the clocks: one that is further from both ends of a wait cannot matter. */
const NEAR = 2 * DAY;
/** The longest real wait is 40 years, for a 29 February on a given day of the week. */
const HORIZON = 50 * 366 * DAY;
/** Where the search for a first slot starts. It is fixed, so that the verdict does not depend on the day. */
const PROBE = Date.UTC(2028, 0, 1);

/**
 * The first reading of the clock that has not had its turn at `time`. For a fixed-time job, readings that a
 * change skips have theirs at the change, and readings that it repeats have had theirs.
 */
function firstReadingDue(pattern: WallPattern, zone: Zone, time: number): number {
  const offset = zone.offsetAt(time);
  const change = pattern.isFixedTime ? zone.changeBetween(time - CORRECTION, time) : undefined;
  if (!change || Math.abs(offset - change.offsetBefore) >= CORRECTION) return time + offset;
  const reached = change.at + change.offsetBefore;
  return time === change.at ? reached : Math.max(reached, time + offset);
}

/** Finds the slot as if the offset stayed as it is, and starts again from any change that comes first. */
function nextSlot(pattern: WallPattern, zone: Zone, after: number): number | undefined {
  let from = (Math.floor(after / SECOND) + 1) * SECOND;
  while (from < after + HORIZON) {
    const reading = pattern.firstFrom(firstReadingDue(pattern, zone, from));
    if (reading === undefined) return undefined;
    const slot = Math.max(from, reading - zone.offsetAt(from));
    const change = zone.changeBetween(from, Math.min(slot, from + NEAR));
    if (change) from = change.at;
    else if (slot <= from + NEAR) return slot;
    else from = Math.max(from + NEAR, slot - NEAR);
  }
  return undefined;
}

export function checkTimezone(timezone: string): void {
  zoneNamed(timezone);
}

/** When a cron expression fires in a time zone, as under Debian's cron. Throws if it is wrong or never fires. */
export function parseTimetable(cron: string, timezone: string): Timetable {
  const zone = zoneNamed(timezone);
  if (isReboot(cron)) return { isReboot: true, next: () => undefined };
  const pattern = wallPattern(cron);
  if (nextSlot(pattern, zone, PROBE) === undefined) {
    const cause =
      pattern.firstFrom(PROBE) === undefined
        ? 'none of its months has such a day. Change the day or the month.'
        : `the clocks in ${timezone} always skip that time. Choose another hour.`;
    throw new Error(`"${cron.trim()}" would never fire: ${cause}`);
  }
  return { isReboot: false, next: (after) => nextSlot(pattern, zone, after) };
}
