import { expect, test } from 'vitest';
import { instant } from './program.ts';

test('a day that its month lacks is refused, and does not roll over', () => {
  expect(instant('2028-02-29T23:30-05:00')).toBe('2028-03-01T04:30:00.000Z');
  expect(() => instant('2027-02-30')).toThrow('There is no day 2027-02-30.');
});
