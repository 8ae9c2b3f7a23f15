import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkTimezone, describeCron, parseTimetable } from './timetable.ts';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;

function slots(cron: string, zone: string, after: number, until: number): number[] {
  const timetable = parseTimetable(cron, zone);
  const found: number[] = [];
  for (let slot = timetable.next(after); slot !== undefined && slot < until; slot = timetable.next(slot))
    found.push(slot);
  return found;
}

function between(cron: string, zone: string, from: string, until: string): string[] {
  return slots(cron, zone, Date.parse(from) - 1, Date.parse(until)).map((slot) =>
    new Date(slot).toISOString().replace(':00.000Z', 'Z'),
  );
}

describe('daylight saving', () => {
  test('a fixed time in the skipped hour fires once, at the change', () => {
    for (const cron of ['30 2 * * *', '0,30 2 * * *'])
      expect(between(cron, 'America/New_York', '2027-03-14', '2027-03-15')).toEqual(['2027-03-14T07:00Z']);
  });

  test('a fixed time in the repeated hour fires the first time, even after a restart inside it', () => {
    const from = (time: string) => between('30 1 * * *', 'America/New_York', time, '2027-11-08');
    expect(from('2027-11-07')).toEqual(['2027-11-07T05:30Z']);
    expect(from('2027-11-07T06:15Z')).toEqual([]);
  });

  test('a wildcard follows the clock', () => {
    expect(between('*/15 * * * *', 'Europe/London', '2027-10-31T00:00Z', '2027-10-31T02:00Z')).toHaveLength(
      8,
    );
    expect(between('* 2 * * *', 'America/New_York', '2027-03-14', '2027-03-15')).toEqual([]);
  });

  test('a slot months away is found with the offset that holds then', () => {
    expect(between('30 2 14 3 *', 'America/New_York', '2026-07-01', '2028-07-01')).toEqual([
      '2027-03-14T07:00Z',
      '2028-03-14T06:30Z',
    ]);
  });
});

test.each([
  ['0 0 13 * FRI', [1, 8, 13, 15, 22, 29]],
  ['0 0 */2 * fri', [1, 15, 29]],
  ['0 0 1-31/10 * 7', [1, 3, 10, 11, 17, 21, 24, 31]],
  ['0 0 1-7 Jan */7', [3]],
  ['0 0 1-4 * *,1', [1, 2, 3, 4]],
  ['*/90 */24 5 * *', [5]],
  ['@weekly', [3, 10, 17, 24, 31]],
  ['@annually', [1]],
  ['0 0 L * *', [31]],
  ['0 0 * * mon#2,friL', [11, 29]],
  ['*/30 0 0 9 * *', [9, 9]],
])('%s fires on the days %j of January 2027', (cron, days) => {
  const found = between(cron, 'UTC', '2027-01-01', '2027-02-01');
  expect(found.map((slot) => new Date(slot).getUTCDate())).toEqual(days);
});

test('29 February is waited for', () => {
  expect(between('0 0 29 2 */7', 'UTC', '2088-03-01', '2129-01-01')).toEqual(['2128-02-29T00:00Z']);
});

test('@reboot has no slots', () => {
  const timetable = parseTimetable('@reboot', 'UTC');
  expect([timetable.isReboot, timetable.next(0)]).toEqual([true, undefined]);
});

test.each([
  ['0 0 30 2 *', 'never fire'],
  ['* 2 * 3 0#2', 'always skip'],
  ['60 * * * *', 'The minute cannot be "60". Use 0 to 59.'],
  ['0 0 * * monday', 'sun to sat'],
  ['0 0 * * sat-sun', 'Write 6-7.'],
  ['0 22-2 * * *', 'Write 22-23,0-2.'],
  ['5/10 * * * *', '5-59/10'],
  ['*/0 * * * *', '1 or more'],
  ['1,,2 * * * *', 'Use forms such as'],
  ['* * * *', 'five fields'],
  ['', 'five fields'],
  ['@often', '@hourly'],
])('"%s" is refused', (cron, message) => {
  expect(() => parseTimetable(cron, 'America/New_York')).toThrow(message);
});

test.each(['Mars/Olympus', 'BST', '+02:00', ''])('"%s" is no time zone', (zone) => {
  expect(() => checkTimezone(zone)).toThrow('Europe/Berlin');
});

test.each([
  ['@reboot', 'When the server starts'],
  ['@daily', 'At 00:00, every day'],
  ['*/15 * * * *', 'Every 15 minutes'],
  ['*/90 * * * *', 'Every hour'],
  ['0 3 * * 7', 'At 03:00, on Sunday'],
  ['0 9 * jan mon-fri', 'At 09:00, on Monday through Friday, only in January'],
  ['30 4 1,15 * 5', 'At 04:30, on day 1 and 15 of the month and also on Friday'],
  ['30 4 */15 * 5', 'At 04:30, on day 1, 16, and 31 of the month, but only on Friday'],
  ['30 4 1-31 * 5', 'At 04:30, every day'],
])('%s in words', (cron, words) => {
  expect(describeCron(cron)).toBe(words);
});

describe("against a model of cron's main loop", () => {
  interface ModelField {
    text: string;
    has(value: number): boolean;
  }

  function field(first: number, last: number, likely: number[]): fc.Arbitrary<ModelField> {
    const value = fc.oneof(fc.constantFrom(...likely), fc.integer({ min: first, max: last }));
    const range = (text: string, from: number, to: number, step: number): ModelField => ({
      text,
      has: (n) => n >= from && n <= to && (n - from) % step === 0,
    });
    const step = fc.integer({ min: 1, max: 7 });
    const item = fc.oneof(
      fc.constant(range('*', first, last, 1)),
      step.map((by) => range(`*/${by}`, first, last, by)),
      value.map((n) => range(`${n}`, n, n, 1)),
      fc.tuple(value, value, step).map(([a, b, by]) => {
        const [from, to] = [Math.min(a, b), Math.max(a, b)];
        return range(`${from}-${to}/${by}`, from, to, by);
      }),
    );
    return fc.array(item, { minLength: 1, maxLength: 2 }).map((items) => ({
      text: items.map(({ text }) => text).join(','),
      has: (n) => items.some(({ has }) => has(n)),
    }));
  }

  /** Wakes every minute, and keeps the latest reading for which fixed-time jobs have run. */
  function model(fields: [ModelField, ModelField, ModelField, ModelField], clock: Date[]): number[] {
    const [minute, hour, day, weekday] = fields;
    const star = ({ text }: ModelField) => text.startsWith('*');
    const matches = (reading: Date): boolean => {
      const onDay = day.has(reading.getUTCDate());
      const onWeekday = weekday.has(reading.getUTCDay()) || weekday.has(reading.getUTCDay() || 7);
      const isDay = star(day) || star(weekday) ? onDay && onWeekday : onDay || onWeekday;
      return isDay && minute.has(reading.getUTCMinutes()) && hour.has(reading.getUTCHours());
    };
    let done = Number(clock[0]) - MINUTE;
    return clock.flatMap((reading, index) => {
      if (star(minute) || star(hour)) return matches(reading) ? [index] : [];
      if (Math.abs(Number(reading) - done) > 3 * HOUR) done = Number(reading) - MINUTE;
      let fires = false;
      for (; done < Number(reading); done += MINUTE) fires ||= matches(new Date(done + MINUTE));
      return fires ? [index] : [];
    });
  }

  test.each([
    ['America/New_York', '2027-03-14'],
    ['America/New_York', '2027-11-07'],
    ['Australia/Lord_Howe', '2027-04-03'],
    ['Australia/Lord_Howe', '2027-10-02'],
    ['America/Santiago', '2024-04-07'],
    ['America/Santiago', '2024-09-08'],
    ['Asia/Kathmandu', '1985-12-31'],
    ['Antarctica/Troll', '2027-10-31'],
    ['Pacific/Apia', '2011-12-30'],
  ])('%s around %s', (timeZone, date) => {
    const start = Date.parse(date) - 72 * HOUR;
    const format = new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'short' });
    const clock = Array.from(
      { length: 5 * 24 * 60 },
      (_, index) => new Date(`${format.format(start + index * MINUTE).replace(' ', 'T')}Z`),
    );
    const end = start + clock.length * MINUTE;
    const today = new Date(date).getUTCDate();
    const fields = fc.tuple(
      field(0, 59, [0, 30]),
      field(0, 23, [0, 1, 2, 3, 23]),
      field(1, 31, [today]),
      field(0, 7, [0, 7]),
    );
    const property = fc.property(fields, fc.integer({ min: start, max: end }), (chosen, restart) => {
      const [minute, hour, day, weekday] = chosen.map(({ text }) => text);
      const cron = `${minute} ${hour} ${day} * ${weekday}`;
      const expected = model(chosen, clock).map((index) => start + index * MINUTE);
      expect(slots(cron, timeZone, start - 1, end).join(), cron).toBe(expected.join());
      const resumed = parseTimetable(cron, timeZone).next(restart) ?? end;
      expect(Math.min(resumed, end), cron).toBe(expected.find((slot) => slot > restart) ?? end);
    });
    fc.assert(property, { seed: 8, numRuns: 20 });
  });
});
