import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cleanLines } from '../../shared/output/clean.ts';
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
