import { DAY, SECOND } from '../units.ts';
import { remember } from './remember.ts';

const ZONES_KEPT = 512;
const DAYS_KEPT = 1024;

/** A moment at which a zone's clocks are set. Offsets are in ms, east of Greenwich. */
export interface ClockChange {
  at: number;
  offsetBefore: number;
}

export interface Zone {
  offsetAt(time: number): number;
  /** The first change later than `after` and no later than `until`. Meant for spans of a few days. */
  changeBetween(after: number, until: number): ClockChange | undefined;
}

/** Intl also takes abbreviations that are no zones, and reads them unexpectedly: BST is Bangladesh. */
const THREE_LETTER_ZONES = /^(UTC|UCT|GMT|CET|EET|MET|WET|EST|MST|HST|PRC|ROC|ROK)$/i;

function offsetFormat(name: string): Intl.DateTimeFormat {
  const isName = /^[a-z]/i.test(name) && (name.length !== 3 || THREE_LETTER_ZONES.test(name));
  try {
    if (isName) return new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
  } catch {
    // Reported below.
  }
  throw new Error(`"${name}" is not a time zone. Use a name such as Europe/Berlin, America/New_York or UTC.`);
}

/** Asking Intl is slow, so it is asked once for each day. No zone sets its clocks twice in a day. */
function openZone(name: string): Zone {
  const format = offsetFormat(name);
  const ask = (time: number): number => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(format.format(time)) ?? [];
    const size = ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * SECOND;
    return sign === '-' ? -size : size;
  };
  const offsetAtStart = remember(DAYS_KEPT, (day: number) => ask(day * DAY));
  const findChange = remember(DAYS_KEPT, (day: number): ClockChange => {
    const offsetBefore = offsetAtStart(day);
    let [early, late] = [day * DAY, (day + 1) * DAY];
    while (late - early > SECOND) {
      const middle = early + Math.floor((late - early) / 2 / SECOND) * SECOND;
      if (ask(middle) === offsetBefore) early = middle;
      else late = middle;
    }
    return { at: late, offsetBefore };
  });
  const changeOn = (day: number): ClockChange | undefined =>
    offsetAtStart(day) === offsetAtStart(day + 1) ? undefined : findChange(day);

  return {
    offsetAt(time) {
      const day = Math.floor(time / DAY);
      const change = changeOn(day);
      return offsetAtStart(change && change.at <= time ? day + 1 : day);
    },
    changeBetween(after, until) {
      for (let day = Math.floor(after / DAY); day * DAY < until; day++) {
        const change = changeOn(day);
        if (change && change.at > after && change.at <= until) return change;
      }
      return undefined;
    },
  };
}

export const zoneNamed: (name: string) => Zone = remember(ZONES_KEPT, openZone);
