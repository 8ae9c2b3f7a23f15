import fc from 'fast-check';
import { expect, test } from 'vitest';
import { paintLine } from './paint.ts';
import { PLAIN, styleAfter } from './styles.ts';

const shown = (line) =>
  paintLine(line, PLAIN)
    .map(({ text }) => text)
    .join('');

test.each([
  ['10%\r20%\r100%', '100%'],
  ['abcdef\rXY', 'XYcdef'],
  ['abcdef\rXY\x1b[K', 'XY'],
  ['old text\x1b[2K\x1b[1Gnew', 'new'],
  ['ab\b\bc\x1b[3Cd', 'cb  d'],
  ['\x1b]0;title\x07a\x1b]8;;http://x\x1b\\b\x1b[?25l\x1b[2A\x00\tc\r', 'ab\tc'],
  ['😀é\rx', 'xé'],
])('%j ends as %j', (line, expected) => expect(shown(line)).toBe(expected));

test('reads named, indexed and exact colours, and what ends them', () => {
  const line = '\x1b[1;31ma\x1b[22;48;5;196mb\x1b[0;38;2;1;2;3;4mc\x1b[4:0;38:2::0:255:0md\x1b[39me';

  expect(paintLine(line, PLAIN)).toEqual([
    { text: 'a', bold: true, color: '#cd3131' },
    { text: 'b', color: '#cd3131', background: '#ff0000' },
    { text: 'c', color: '#010203', underline: true },
    { text: 'd', color: '#00ff00' },
    { text: 'e' },
  ]);
});

test('a style lasts until it is ended', () => {
  const green = styleAfter(PLAIN, 'a\x1b[32mb');

  expect(paintLine('c', styleAfter(green, 'no codes'))).toEqual([{ text: 'c', color: '#0dbc79' }]);
  expect(styleAfter(green, 'x\x1b[39my')).toBe(PLAIN);
});

test('any codes give only printable text of a bounded length, and well-formed colours', () => {
  const parts = [
    '\x1b',
    '\x1b[',
    '38',
    '48',
    ';',
    ':',
    '2',
    '5',
    '99999999',
    'm',
    'C',
    'G',
    'K',
    '\r',
    '\x9b',
    'x',
  ];
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...parts), { maxLength: 40, size: 'max' }), (list) => {
      const line = list.join('');
      expect(shown(line)).toMatch(/^\P{Cc}*$/u);
      expect(shown(line).length).toBeLessThanOrEqual(500 + line.length);
      for (const { color = '#000000' } of paintLine(line, PLAIN)) expect(color).toMatch(/^#[\da-f]{6}$/);
    }),
  );
});
