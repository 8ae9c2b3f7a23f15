import type { Timetable } from './cron/timetable.ts';

/** The first slots after `after`, up to and including `until`. */
export function slotsAfter(timetable: Timetable, after: number, count: number, until = Infinity): number[] {
  const slots: number[] = [];
  while (slots.length < count) {
    const slot = timetable.next(slots.at(-1) ?? after);
    if (slot === undefined || slot > until) break;
    slots.push(slot);
  }
  return slots;
}
