import fc from 'fast-check';
import { expect, test } from 'vitest';
import { nameToText, textToName } from './names.ts';

const piece = fc.oneof(
  fc.uint8Array({ maxLength: 4 }).map((bytes) => Buffer.from(bytes)),
  fc
    .constantFrom('\\', 'x', '\\x', '5c', 'ff', '0a', '2d', 'é', '😀', '\u202e', '\ufffd')
    .map((text) => Buffer.from(text)),
);

test('any name comes back from its text, which is printable and survives an address', () => {
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const name = Buffer.concat(pieces);
      const text = nameToText(name);
      expect(text).not.toMatch(/[\p{Cc}\u202e]/u);
      expect(textToName(decodeURIComponent(encodeURIComponent(text)))).toEqual(name);
    }),
    { numRuns: 2000 },
  );
});
