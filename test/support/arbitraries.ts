import fc from 'fast-check';
import type { OutputRecord } from '../../shared/output/records.ts';

export const bytes = (maxLength: number, minLength = 0): fc.Arbitrary<Buffer> =>
  fc.uint8Array({ minLength, maxLength, size: 'max' }).map((array) => Buffer.from(array));

export const records = (maxBytes = 40): fc.Arbitrary<OutputRecord[]> =>
  fc.array(
    fc.record({
      stream: fc.constantFrom('stdout' as const, 'stderr' as const),
      elapsedMs: fc.nat(3),
      data: bytes(maxBytes, 1),
    }),
    { maxLength: 8 },
  );

/** One entry for each byte, so that outputs compare equal however they are divided into records. */
export function byteByByte(list: readonly OutputRecord[]): string[] {
  return list.flatMap(({ stream, elapsedMs, data }) =>
    [...data].map((byte) => `${stream} ${elapsedMs} ${byte}`),
  );
}

/** Cuts `data` at the given places, which may be any numbers. */
export function cutAt(data: Buffer, places: number[]): Buffer[] {
  const ends = [...places.map((place) => place % (data.length + 1)).sort((a, b) => a - b), data.length];
  return ends.map((end, index) => data.subarray(ends[index - 1] ?? 0, end));
}

export const AWKWARD_PIECES = [
  ...[
    '$',
    '$$',
    '$HOME',
    '${',
    '}',
    ':-',
    "'",
    '"',
    '\\',
    '\\n',
    '`',
    '#',
    ' #',
    ' ',
    '\t',
    '\n',
    '\r',
    '=',
    ': ',
    '- ',
    '*',
    '%',
  ],
  ...['no', 'false', 'null', '~', '22:22', '1e3', '0755', '2027-01-01', '<<', '***'],
  ...['é', '日本', '😀', '\u0085', '\u00a0', '\u2028', '\ufeff', '\u007f', '\u001b'],
];

/** What YAML, a shell or an env file could take for something else. */
export const awkwardText: fc.Arbitrary<string> = fc.oneof(
  { weight: 1, arbitrary: fc.constantFrom(...AWKWARD_PIECES) },
  { weight: 3, arbitrary: fc.string({ unit: fc.constantFrom(...AWKWARD_PIECES, 'a', 'b'), maxLength: 8 }) },
);
