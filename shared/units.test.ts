import { expect, test } from 'vitest';
import { formatDuration, formatSize, parseDuration, parseSize } from './units.ts';

test.each([
  ['30s', 30_000],
  ['30', 30_000],
  [1.5, 1500],
  ['250ms', 250],
  ['1h30m', 5_400_000],
  ['7D', 604_800_000],
])('the duration %j is %j ms', (text, ms) => expect(parseDuration(text)).toBe(ms));

test.each([
  ['512', 512],
  ['10MB', 10_485_760],
  ['1.5 kib', 1536],
  ['2G', 2 ** 31],
])('the size %j is %j bytes', (text, size) => expect(parseSize(text)).toBe(size));

test.each(['', '-1', 'soon', '1,5s', '5 parsecs', '1h30'])('%j is neither', (text) => {
  expect(() => parseDuration(text)).toThrow(/not a duration/);
  expect(() => parseSize(text)).toThrow(/not a size/);
});

test('both are written briefly', () => {
  expect([850, 4200, 200_000, 3_600_000, 187_200_000].map(formatDuration)).toEqual([
    '850ms',
    '4.2s',
    '3m20s',
    '1h',
    '2d4h',
  ]);
  expect([12, 1536, 10_485_760].map(formatSize)).toEqual(['12 B', '1.5 KB', '10 MB']);
});
