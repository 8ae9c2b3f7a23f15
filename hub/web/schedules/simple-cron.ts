/** The expressions that the builder's simple controls can stand for. */

export type Rhythm = 'minutes' | 'hourly' | 'daily' | 'weekly' | 'monthly' | 'reboot';

export interface SimpleCron {
  rhythm: Rhythm;
  /** Minutes between runs. */
  every: number;
  minute: number;
  hour: number;
  /** 0 is Sunday. */
  weekdays: number[];
  day: number;
}

/** Those that divide an hour. With any other, the last gap of each hour would be shorter. */
export const INTERVALS = [1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30];
export const USUAL: SimpleCron = { rhythm: 'daily', every: 5, minute: 0, hour: 2, weekdays: [1], day: 1 };

export function toCron({ rhythm, every, minute, hour, weekdays, day }: SimpleCron): string {
  return {
    minutes: every === 1 ? '* * * * *' : `*/${every} * * * *`,
    hourly: `${minute} * * * *`,
    daily: `${minute} ${hour} * * *`,
    weekly: `${minute} ${hour} * * ${weekdays.toSorted().join(',')}`,
    monthly: `${minute} ${hour} ${day} * *`,
    reboot: '@reboot',
  }[rhythm];
}

/** Nothing if only the expression can say it. */
export function toSimple(cron: string): SimpleCron | undefined {
  const text = cron.trim().replace(/\s+/g, ' ');
  if (text === '@reboot') return { ...USUAL, rhythm: 'reboot' };
  const interval = /^\*(?:\/(\d+))? \* \* \* \*$/.exec(text);
  if (interval) {
    const every = Number(interval[1] ?? 1);
    return INTERVALS.includes(every) ? { ...USUAL, rhythm: 'minutes', every } : undefined;
  }
  const [, minute, hour, day, week = ''] =
    /^([0-5]?\d) (\*|[01]?\d|2[0-3]) (\*|[1-9]|[12]\d|3[01]) \* (\S+)$/.exec(text) ?? [];
  if (minute === undefined) return undefined;
  if (hour === '*')
    return day === '*' && week === '*' ? { ...USUAL, rhythm: 'hourly', minute: Number(minute) } : undefined;
  const timed = { ...USUAL, minute: Number(minute), hour: Number(hour) };
  if (week === '*') return day === '*' ? timed : { ...timed, rhythm: 'monthly', day: Number(day) };
  const weekdays = day === '*' ? weekdaysIn(week) : undefined;
  return weekdays && { ...timed, rhythm: 'weekly', weekdays };
}

function weekdaysIn(field: string): number[] | undefined {
  const days = new Set<number>();
  for (const range of field.split(',')) {
    const [, first, last = first] = /^([0-7])(?:-([0-7]))?$/.exec(range) ?? [];
    if (first === undefined || Number(last) < Number(first)) return undefined;
    for (let day = Number(first); day <= Number(last); day++) days.add(day % 7);
  }
  return [...days].sort();
}
