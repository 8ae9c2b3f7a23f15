import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isUnremarkable, Landmarks } from './landmarks.ts';
import { LineWalk, START } from './line-walk.ts';

const piece = fc.constantFrom(
  ...['a', 'b', 'a\n', 'b\n', 'ab\n', '\n', '1\n2\n3\n4\n', 'a\n'.repeat(9), '\x1b[31mred\n'],
  ...['Traceback (most recent call last):\n', '  File "a.py"\n', '    at f\n\tat g\n    at h\n'],
  '{"drover":1,"level":"error","message":"dump","event":"started"}\n',
);
const record = fc.record({
  stream: fc.constantFrom('stdout', 'stderr'),
  elapsedMs: fc.constant(0),
  data: fc.array(piece, { maxLength: 12 }).map((pieces) => Buffer.from(pieces.join(''))),
});

function scan(records, mayPass?) {
  const walk = new LineWalk(START);
  const landmarks = new Landmarks();
  let visits = 0;
  const visit = (line) => {
    visits++;
    landmarks.see(line);
  };
  for (const each of records) walk.write(each, visit, mayPass);
  return { visits, result: { ...walk.mark(), ...landmarks.found() } };
}

test('passing over unremarkable lines changes neither a count nor a fold', () => {
  fc.assert(
    fc.property(fc.array(record, { maxLength: 6 }), (records) => {
      expect(scan(records, isUnremarkable).result).toEqual(scan(records).result);
    }),
    { numRuns: 2000 },
  );
});

test('of lines that all differ, only the first and the last are visited', () => {
  const data = Buffer.from('1\n2\n3\n4\n5\n');

  expect(scan([{ stream: 'stderr', elapsedMs: 0, data }], isUnremarkable)).toMatchObject({
    visits: 2,
    result: { lines: 5, stderrLines: 5 },
  });
});
