import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rangesFrom } from '../../shared/output/line-ranges.ts';
import { gapRecord, sliceRecords } from '../../shared/output/records.ts';
import { KB, MB } from '../../shared/units.ts';
import { LineIndex } from '../runs/output/line-index.ts';
import { readLinePage } from '../runs/output/line-page.ts';
import { matchLines } from './match-lines.ts';
import { RawLineSplitter } from './raw-lines.ts';

const PATIENT = { giveWay: async () => {}, isLate: () => false };
const HURRIED = { ...PATIENT, isLate: () => true };
const record = (text, stream = 'stdout') => ({ stream, elapsedMs: 0, data: Buffer.from(text) });
const entry = (fields) => `${JSON.stringify({ drover: 1, level: 'info', message: 'm', ...fields })}\n`;

/** Each record is a chunk of its own. */
function outputOf(records) {
  const output = { bytesRead: 0, size: records.reduce((sum, { data }) => sum + data.length, 0) };
  const index = new LineIndex(async function* (from, to) {
    for (const each of sliceRecords(records, from, to)) {
      output.bytesRead += each.data.length;
      yield [each];
    }
  });
  const lines = async (wanted, { level, pace = PATIENT } = {}) => {
    const items = [];
    for (let ranges = wanted; ranges.length > 0; ) {
      const page = await readLinePage(index, { ranges, level, outputBytes: output.size }, 0, pace);
      items.push(...page.items);
      ranges = page.next === null ? [] : rangesFrom(ranges, page.next);
    }
    return items;
  };
  const outline = async () => {
    await index.grow(output.size, PATIENT);
    return index.outline(output.size);
  };
  return Object.assign(output, { index, lines, outline });
}

test('any range has the lines that a search numbers so, also when every request is cut short', async () => {
  const text = fc.string({ unit: fc.constantFrom('a', 'b', '\n'), minLength: 1, maxLength: 6 });
  const written = fc.tuple(text, fc.constantFrom('stdout', 'stderr')).map((pair) => record(...pair));
  const any = fc.oneof(
    { arbitrary: written, weight: 30 },
    { arbitrary: fc.constant(gapRecord(1, 'b', 0)), weight: 1 },
  );
  const records = fc.array(any, { maxLength: 300, size: 'max' });
  await fc.assert(
    fc.asyncProperty(records, fc.nat(200), fc.nat(200), fc.boolean(), async (list, skip, more, isHurried) => {
      const splitter = new RawLineSplitter();
      const expected = [
        ...list.flatMap(({ stream, data }) => splitter.write(stream, 0, data)),
        ...splitter.flush(),
      ]
        .flatMap(({ stream, raw }) =>
          raw
            .split('\n')
            .slice(0, -1)
            .map((line) => ({ stream, text: line })),
        )
        .map((line, index) => ({ ...line, number: index + 1 }));
      const output = outputOf(list);
      const ranges = [
        [skip + 1, skip + 3],
        [skip + more + 4, Infinity],
      ];
      const wanted = expected.filter(({ number }) => ranges.some(([a, b]) => number >= a && number <= b));

      expect(await output.lines(ranges, { pace: isHurried ? HURRIED : PATIENT })).toMatchObject(wanted);
      expect((await output.outline()).lines).toBe(expected.length);
      const query = { range: ranges, text: 'ab', ignoreCase: false, skip: 1 };
      const hits = wanted.filter(({ text }) => text.includes('ab')).map(({ number }) => number);
      expect(await matchLines(output.index, output.size, query, PATIENT)).toEqual({
        count: hits.length,
        items: hits.slice(1),
        next: null,
      });
    }),
  );
});

test('once indexed, a read skips what it does not need: other lines, other levels, the rest of a huge line', async () => {
  const repeat = (text) => Array.from({ length: 100 }, () => record(text));
  const filler = repeat(`${'x'.repeat(1023)}\n`.repeat(64));
  const huge = repeat('y'.repeat(64 * KB));
  const output = outputOf([
    record(`\x1b[31m\n${entry({ level: 'error' })}`),
    ...filler,
    ...huge,
    record(`\n${entry({ level: 'critical' })}`),
  ]);
  await output.outline();

  output.bytesRead = 0;
  const [first, long, last] = await output.lines([
    [3000, 3000],
    [6403, Infinity],
  ]);
  const errors = await output.lines([[1, Infinity]], { level: 'error' });

  expect(first.spans).toEqual([{ text: 'x'.repeat(1023), color: '#cd3131' }]);
  expect([long.text.length, long.cutBytes, last.level]).toEqual([64 * KB, 99 * 64 * KB, 'critical']);
  expect(errors).toMatchObject([
    { position: 1, number: 2 },
    { position: 2, number: 6404 },
  ]);
  expect(output.bytesRead).toBeLessThan(1.5 * MB);
});

test('a progress line that is redrawn without end shows its last state', async () => {
  const redraws = Array.from({ length: 20_000 }, (_, step) => record(`step ${step}\r`));
  const output = outputOf([record('z'.repeat(70 * KB)), record('\r'), ...redraws]);

  const [line] = await output.lines([[1, 1]]);

  expect(line).toMatchObject({ text: 'step 19999', unfinished: true, cutBytes: undefined });
});

test('the index stays small when every mark falls within a long line', async () => {
  const data = Buffer.from(`${'a'.repeat(4 * KB - 1)}\n${'b'.repeat(60 * KB)}`);
  const output = outputOf(Array.from({ length: 1000 }, () => ({ stream: 'stdout', elapsedMs: 0, data })));

  expect((await output.outline()).lines).toBe(1001);
  expect(output.index.weight).toBeLessThan(2.5 * MB);
  expect((await output.lines([[900, 900]]))[0].text).toHaveLength(64 * KB - 1);
});

test('finds parts, tracebacks, repeats and the last progress', async () => {
  const output = outputOf([
    record(entry({ message: 'all', event: 'started' }) + entry({ message: 'dump', event: 'started' })),
    record('Traceback (most recent call last):\n  File "a"\n    f()\nOSError\n', 'stderr'),
    record(entry({ level: 'error', message: 'dump', event: 'failed', seconds: 2 })),
    record(`Error: no\n${'    at f (a.js)\n'.repeat(3)}${'again\n'.repeat(10)}`),
    record(entry({ progress: { current: 1, total: 4 } }) + entry({ progress: { current: 3, total: 4 } })),
  ]);

  expect(await output.outline()).toMatchObject({
    folds: [
      { kind: 'part', first: 1, last: 23 },
      { kind: 'part', first: 2, last: 7, outcome: 'failed', seconds: 2 },
      { kind: 'traceback', first: 3, last: 5 },
      { kind: 'traceback', first: 8, last: 11 },
      { kind: 'repeat', first: 12, last: 21 },
    ],
    progress: { current: 3, total: 4 },
    entries: { debug: 5, warning: 1, critical: 0 },
  });
});

test('lists a bounded number of folds, and says so', async () => {
  const { folds, hasMoreFolds } = await outputOf([record(`${'a\n'.repeat(10)}b\n`.repeat(1200))]).outline();

  expect([folds.length, hasMoreFolds]).toEqual([1000, true]);
});
