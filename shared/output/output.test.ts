import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { byteByByte, cutAt, records } from '../../test/support/arbitraries.ts';
import { cleanLines } from './clean.ts';
import { LineSplitter, MAX_LINE_BYTES } from './lines.ts';
import { decodeIntactRecords, decodeRecords, encodeRecords, gapRecord, sliceRecords } from './records.ts';

describe('records', () => {
  test('keep each byte with its stream and time', () => {
    fc.assert(
      fc.property(records(), (list) => {
        expect(byteByByte(decodeRecords(encodeRecords(list)))).toEqual(byteByByte(list));
      }),
    );
  });

  test('slice at any two offsets', () => {
    fc.assert(
      fc.property(records(), fc.nat(200), fc.nat(200), (list, from, to) => {
        expect(byteByByte(sliceRecords(list, from, to))).toEqual(byteByByte(list).slice(from, to));
      }),
    );
  });

  test('give only true bytes from a file that a crash cut short', () => {
    fc.assert(
      fc.property(records(), fc.nat(400), (list, length) => {
        const intact = byteByByte(decodeIntactRecords(encodeRecords(list).subarray(0, length)).records);
        expect(intact).toEqual(byteByByte(list).slice(0, intact.length));
      }),
    );
    expect(() => decodeRecords(Buffer.alloc(100))).toThrow(/damaged at byte 0/);
  });
});

describe('clean output', () => {
  function clean(...writes) {
    const lines = new LineSplitter();
    const whole = writes.flatMap((data) => lines.write('stdout', Buffer.from(data)));
    return [...whole, ...lines.flush()].map(cleanLines).join('');
  }

  const examples = [
    ['\x1b[1;31mred\x1b[0m\n', 'red\n'],
    ['dos\r\nlines\r\n', 'dos\nlines\n'],
    [' 10%\r 50%\r100%\ndone\n', '100%\ndone\n'],
    ['a long one\r\x1b[Kshort\r', 'short'],
    ['one\x1b[2K\x1b[1Gtwo\n', 'two\n'],
    ['\x1b]0;title\x07\x1b]8;;http://x\x1b\\link\x1b]8;;\x1b\\\n', 'link\n'],
    ['\x1b(B\x1b[?25lwait |\b/\b-\x07\n', 'wait -\n'],
    ['tab\there, größe 日本語 🙂\n\n', 'tab\there, größe 日本語 🙂\n\n'],
  ];

  test.each(examples)('%j reads %j', (raw, expected) => expect(clean(raw)).toBe(expected));

  test('does not depend on how the writes were split', () => {
    const pieces = fc.array(fc.constantFrom(...examples.map(([raw]) => raw)));
    fc.assert(
      fc.property(pieces, fc.array(fc.nat()), (list, places) => {
        const raw = Buffer.from(list.join(''));
        expect(clean(...cutAt(raw, places))).toBe(clean(raw));
      }),
    );
  });

  test('collapses a progress bar that is longer than a line may be', () => {
    const redraws = Array.from({ length: 30_000 }, (_, step) => `\rstep ${step}`);
    expect(clean(...redraws, '\n')).toBe('step 29999\n');
  });

  test('passes an endless line on in pieces, between characters', () => {
    const text = '語'.repeat(MAX_LINE_BYTES);
    const writes = cutAt(Buffer.from(text), [70_000, 140_000]);
    expect(new LineSplitter().write('stdout', writes[0])).toHaveLength(1);
    expect(clean(...writes)).toBe(text);
  });

  test('does not join the lines on either side of a gap', () => {
    const lines = new LineSplitter();
    const parts = [
      ...lines.write('stdout', Buffer.from('sta')),
      ...lines.write('gap', gapRecord(9, 'why', 0).data),
      ...lines.write('stdout', Buffer.from('nd\n')),
    ];
    expect(parts.map(cleanLines).join('')).toBe(
      'sta\n[drover: 9 bytes of output are missing here: why]\nnd\n',
    );
  });
});
