/** What a schedule owes, as a pure function of the time. */
import type { ScheduleDefinition } from '../../shared/api/job-definition.ts';
import type { Timetable } from '../../shared/cron/timetable.ts';
import { LIMITS } from '../../shared/limits.ts';
import { MINUTE } from '../../shared/units.ts';
import { slotsAfter } from '../../shared/upcoming-slots.ts';

/** A slot that is no later than this is not missed, so a quick restart of the hub costs none. */
const ON_TIME_MS = MINUTE;
export const MAX_COUNTED = 2000;
const MAX_CAUGHT_UP = LIMITS.waitingRunsPerJob;

export interface Due {
  /** Oldest first. */
  toRun: number[];
  missed: { firstAt: number; lastAt: number; count: number; caughtUp: number } | undefined;
  lastSlotAt: number;
  nextAt: number | undefined;
}

/** `firstAt` is the schedule's next slot, and is not after `now`. */
export function dueSlots(
  timetable: Timetable,
  firstAt: number,
  now: number,
  policy: ScheduleDefinition['missed'],
): Due {
  const counted = [firstAt, ...slotsAfter(timetable, firstAt, MAX_COUNTED, now)];
  const latest = counted.length > MAX_COUNTED ? lastSlots(timetable, now) : counted;
  const lastSlotAt = latest.at(-1) ?? firstAt;
  const onTime = now - lastSlotAt <= ON_TIME_MS ? [lastSlotAt] : [];
  const late = latest.slice(0, latest.length - onTime.length);
  const caughtUp = {
    skip: [],
    latest: onTime.length > 0 ? [] : late.slice(-1),
    all: late.slice(-MAX_CAUGHT_UP),
  }[policy];
  const lastAt = late.at(-1);
  const count = counted.length > MAX_COUNTED ? MAX_COUNTED : late.length;
  return {
    toRun: [...caughtUp, ...onTime],
    missed: lastAt === undefined ? undefined : { firstAt, lastAt, count, caughtUp: caughtUp.length },
    lastSlotAt,
    nextAt: timetable.next(lastSlotAt),
  };
}

/** Enough of the last slots for any policy, without going through all of a long outage. */
function lastSlots(timetable: Timetable, now: number): number[] {
  for (let span = MINUTE; ; span *= 2) {
    const slots = slotsAfter(timetable, now - span, Infinity, now);
    if (slots.length > MAX_CAUGHT_UP) return slots;
  }
}
