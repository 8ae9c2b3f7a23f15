import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cleanLines } from '../../shared/output/clean.ts';
import { parseStructured, renderStructured } from '../../shared/output/structured.ts';
import { Needle } from './needle.ts';

const LETTERS = ['a', 'A', 'b', 'é', 'É', 'я', 'Я', '😀', '.', '*', '"', '\\', ' '];
const CODES = ['\x1b[31m', '\x1b[0m', '\x1b[K', '\x1b]0;title\x07', '\r', '\b', '\0', '\n', '\n'];
const textOf = (parts, sizes) => fc.array(fc.constantFrom(...parts), sizes).map((some) => some.join(''));

test('finds exactly the lines whose clean text holds it', () => {
  const output = textOf([...LETTERS, ...LETTERS, ...CODES], { maxLength: 120, size: 'max' });
  fc.assert(
    fc.property(
      output,
      textOf(LETTERS, { minLength: 1, maxLength: 3 }),
      fc.boolean(),
      (output, text, ignoreCase) => {
        const fold = (some) => (ignoreCase ? some.toLowerCase() : some);
        const lines = output
          .split('\n')
          .map((line) => cleanLines({ stream: 'stdout', data: Buffer.from(line) }));

        const found = new Needle(text, ignoreCase).matchesIn(Buffer.from(`${output}\n`).toString('latin1'));

        expect([...found].map(({ text }) => text)).toEqual(
          lines.filter((line) => fold(line).includes(fold(text))),
        );
      },
    ),
    { numRuns: 2000 },
  );
});

test.for([
  '{"drover":1,"level":"error","message":"No \\"key\\"","logger":"shop","data":{"count":1500,"at":"a b"}}',
  '{"drover":1,"level":"info","message":"Rows","progress":{"current":2,"total":3}}',
  '{"drover":1,"level":"success","message":"dump","event":"finished","seconds":65.2}',
  '{"drover":1,"level":"info","message":"отчёт.csv","event":"artifact"}',
  '{"drover":1,"level":"info","message":"Zo\\u00eb\\tleft","event":"notice"}',
])('finds every part of what is shown for %s, once and in its place', (line) => {
  const shown = renderStructured(parseStructured(line));
  const raw = Buffer.from(`${line}\n${shown}\n${line}\n`).toString('latin1');

  for (let start = 0; start < shown.length; start++) {
    for (let end = start + 1; end <= shown.length; end += 3) {
      const part = shown.slice(start, end);
      const starts = [...new Needle(part, false).matchesIn(raw)].map(({ start }) => start);

      expect(starts, part).toEqual([0, raw.indexOf('\n') + 1, raw.lastIndexOf('{"drover"')]);
    }
  }
});
