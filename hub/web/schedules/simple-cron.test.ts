import { expect, test } from 'vitest';
import { parseTimetable } from '../../../shared/cron/timetable.ts';
import { slotsAfter } from '../../../shared/upcoming-slots.ts';
import { PRESETS } from './presets.ts';
import { type SimpleCron, toCron, toSimple } from './simple-cron.ts';

const slotsOf = (cron: string) => slotsAfter(parseTimetable(cron, 'UTC'), Date.UTC(2027, 0, 1), 20);

test.for([...PRESETS.map(({ cron }) => cron), '* * * * *', '05  07 * * 5-7,1', '59 23 31 * *', '@reboot'])(
  'the controls stand for %s without changing its times',
  (cron) => {
    expect(slotsOf(toCron(toSimple(cron) as SimpleCron))).toEqual(slotsOf(cron));
  },
);

test.for([
  '*/7 * * * *',
  '0 2 1 * 1',
  '0 * * * 1',
  '0 2 * 6 *',
  '0 2 * * */2',
  '0 0 2 * * *',
  '0 24 * * *',
  '',
])('the controls do not claim to stand for %j', (cron) => {
  expect(toSimple(cron)).toBeUndefined();
});
