import { expect, test } from 'vitest';
import { retryDelayMs } from './backoff.ts';

test('the delay doubles up to 15 s, and is spread over its upper half', () => {
  expect([0, 1, 2, 6, 5000].map((failures) => retryDelayMs(failures, undefined, 1))).toEqual([
    250, 500, 1000, 15_000, 15_000,
  ]);
  expect(retryDelayMs(6, undefined, 0)).toBe(7500);
});

test('a removed server waits for minutes from its first refusal', () => {
  expect(retryDelayMs(0, 'REMOVED', 0)).toBe(300_000);
});
