import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Rows } from './rows.ts';
import { rowsWithin, spaceFor } from './spacers.ts';

test('rows are the lines that no closed fold hides, however folds nest and overlap', () => {
  const fold = fc.tuple(fc.integer({ min: 1, max: 30 }), fc.integer({ min: 1, max: 10 }));
  fc.assert(
    fc.property(fc.array(fold, { maxLength: 6 }), (pairs) => {
      const folds = pairs
        .map(([first, more]) => ({ first, last: first + more }))
        .sort((a, b) => a.first - b.first);
      const lines = Array.from({ length: 45 }, (_, index) => index + 1);
      const left = lines.filter((line) => !folds.some(({ first, last }) => first < line && line <= last));

      const rows = new Rows(lines.length, folds);

      expect(Array.from({ length: rows.count }, (_, row) => rows.positionOf(row))).toEqual(left);
      for (const line of lines) expect(rows.rowOf(line)).toBe(left.findLastIndex((each) => each <= line));
    }),
  );
});

test('the space for any number of rows fits in a browser, and leads back to them', () => {
  for (const all of [1000, 2_000_000, 2 ** 31]) {
    expect(spaceFor(all, all)).toBeLessThan(5_000_000);
    expect(rowsWithin(spaceFor(all / 2, all), all) / all).toBeCloseTo(0.5, 5);
  }
});
