import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { bytes, cutAt } from '../../test/support/arbitraries.ts';
import { Masker } from './masker.ts';
import { PatternSearch } from './pattern-search.ts';
import { formsOf } from './secret-forms.ts';

function mask(patterns, writes) {
  const masker = new Masker(new PatternSearch(patterns));
  return Buffer.concat([...writes.map((data) => masker.write(data)), masker.flush()]).toString('latin1');
}

/** The rule itself, byte by byte: each run that some occurrence covers becomes one mask. */
function plainly(patterns, text) {
  const isCovered = (at) =>
    patterns.some((p) => [...p].some((_, back) => at >= back && text.startsWith(p, at - back)));
  return [...text].map((c, at) => (!isCovered(at) ? c : at > 0 && isCovered(at - 1) ? '' : '***')).join('');
}

describe('masking', () => {
  test('covers exactly the occurrences, overlapping ones too, however the writes are split', () => {
    // With two letters, secrets overlap each other and themselves all the time.
    const letters = (minLength, maxLength) =>
      fc.string({ unit: fc.constantFrom('a', 'b'), minLength, maxLength, size: 'max' });
    fc.assert(
      fc.property(
        fc.array(letters(4, 9), { minLength: 1, maxLength: 3 }),
        letters(0, 120),
        fc.array(fc.nat()),
        (secrets, text, places) => {
          const patterns = secrets.map((secret) => Buffer.from(secret));
          expect(mask(patterns, cutAt(Buffer.from(text), places))).toBe(plainly(secrets, text));
        },
      ),
      { numRuns: 1000 },
    );
  });

  test('finds a secret of any length at any place, a byte at a time too', () => {
    fc.assert(
      fc.property(bytes(700, 8), fc.nat(70), fc.boolean(), (secret, before, isTrickled) => {
        const inner = Buffer.from(secret.map((byte) => byte | 0x80));
        const text = Buffer.concat([Buffer.alloc(before, '.'), inner, Buffer.from('end')]);
        expect(mask([inner], isTrickled ? [...text].map((byte) => Buffer.of(byte)) : [text])).toBe(
          `${'.'.repeat(before)}***end`,
        );
      }),
      { numRuns: 60 },
    );
  });

  test('holds back only what could begin a secret', () => {
    const masker = new Masker(new PatternSearch([Buffer.from('secret')]));
    expect(['Password: ', 'a sec', 'ond\n'].map((text) => String(masker.write(Buffer.from(text))))).toEqual([
      'Password: ',
      'a ',
      'second\n',
    ]);
  });
});

describe('the forms of a secret', () => {
  const piece = fc.constantFrom(...`abcXYZ019 "'\\/&=+%<$ü語`, 'line\nnext', '🙂');
  const secrets = fc
    .array(piece, { minLength: 6, maxLength: 60, size: 'max' })
    .map((parts) => `p4ss${parts.join('')}w0rd`);
  const masked = (secret, text, places) =>
    mask(formsOf(Buffer.from(secret)), cutAt(Buffer.from(text), places));

  test.each([
    ['as it is', (secret) => secret],
    ['through a terminal', (secret) => secret.replaceAll('\n', '\r\n')],
    ['as JSON', (secret) => JSON.stringify(secret).slice(1, -1)],
    ['in a URL', encodeURIComponent],
    ['in a form', (secret) => new URLSearchParams({ k: secret }).toString().slice(2)],
    ['as base64', (secret) => Buffer.from(secret).toString('base64')],
    ['as base64url', (secret) => Buffer.from(secret).toString('base64url')],
  ])('%s', (_, encode) => {
    fc.assert(
      fc.property(secrets, fc.array(fc.nat()), (secret, places) => {
        expect(masked(secret, `[${encode(secret)}]`, places)).toBe('[***]');
      }),
      { numRuns: 40 },
    );
  });

  test('inside longer base64, where only the characters at its edges remain', () => {
    fc.assert(
      fc.property(secrets, fc.nat(8), fc.array(fc.nat()), (secret, before, places) => {
        const text = Buffer.from(`${'\0'.repeat(before)}${secret}\0\0\0`).toString('base64');
        expect(masked(secret, text, places)).toMatch(/^A*.?\*\*\*.?A*=*$/);
      }),
      { numRuns: 40 },
    );
  });

  test.each([
    ['abc/def+ghi=\n', 'abc%2Fdef%2Bghi%3D'],
    ['a "file" é\r\n', String.raw`a \"file\" \u00e9`],
    ['a "file" é', String.raw`a \\\"file\\\" é`],
    ['pässwörd', String.raw`p\303\244ssw\303\266rd`],
    ['pässwörd', String.raw`p\xc3\xa4ssw\xc3\xb6rd`],
    ['two "words" here', `two '"words"' here`],
  ])('%j as %s', (secret, form) => expect(masked(secret, `[${form}]`, [])).toBe('[***]'));

  test('as wrapped base64, whose short last line is not masked elsewhere', () => {
    const secret = '0123456789'.repeat(6).slice(0, 57);
    expect(masked(secret, `${Buffer.from(secret).toString('base64')}\nCg==\nother Cg==`, [])).toBe(
      '***\nother Cg==',
    );
  });

  test('not a line of it that says nothing', () => {
    expect(masked('{"flags": [\n  true\n]}', 'healthy: true', [])).toBe('healthy: true');
  });

  test('line by line, indented or prefixed', () => {
    expect(masked('-----BEGIN-----\n  first line\nsecond line\n', '> first line\n2: second line\n', [])).toBe(
      '> ***\n2: ***\n',
    );
  });
});
