import { expect, test } from 'vitest';
import { firstSameInstant } from './same-instant.ts';

const FROM = Date.parse('2026-01-01T00:00:00Z');

test.each([
  ['0 2 * * *', '0 2 * * *', 'UTC', '2026-01-01T02:00:00Z'],
  ['* * * * *', '0 3 1 6 *', 'UTC', '2026-06-01T03:00:00Z'],
  ['0 2 * * *', '0 11 * * 1', 'Asia/Tokyo', '2026-01-05T02:00:00Z'],
  ['0 2 * * *', '0 2 * * *', 'Asia/Tokyo', undefined],
  ['0 2 * * *', '1 0 2 * * *', 'UTC', undefined],
  ['@reboot', '@reboot', 'UTC', undefined],
  ['0 2 * * *', '0 2 *', 'UTC', undefined],
])('%s in UTC and %s in %s first fire together at %s', (own, cron, timezone, first) => {
  expect(firstSameInstant({ cron: own }, { cron, timezone }, FROM)).toBe(first && Date.parse(first));
});
