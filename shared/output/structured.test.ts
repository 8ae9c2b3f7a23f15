import { expect, test } from 'vitest';
import { renderStructuredLines } from './structured.ts';

const line = (fields: object): string =>
  JSON.stringify({ drover: 1, level: 'info', message: 'rows', ...fields });

test.for([
  [{ logger: 'etl', data: { n: 1, a: 'b', c: 'd e', f: [1] } }, 'INFO     [etl] rows n=1 a=b c="d e" f=[1]'],
  [{ progress: { current: 1, total: 3 } }, 'INFO     rows 1/3 (33%)'],
  [{ progress: { current: 7, total: 0 } }, 'INFO     rows 7'],
  [{ level: 'success', event: 'finished', seconds: 1.25 }, 'SUCCESS  rows finished after 1.3s'],
  [{ level: 'error', traceback: 'Traceback\n  here' }, 'ERROR    rows\nTraceback\n  here'],
  [{ message: 'a\x1b[2Jb' }, 'INFO     a [2Jb'],
] as const)('%j is rendered', ([fields, text]) => {
  expect(renderStructuredLines(`before\n${line(fields)}\nafter`)).toBe(`before\n${text}\nafter`);
});

test('a long id keeps its digits', () => {
  const text = line({ data: { id: 0, share: 0.12345678901234566 } }).replace(':0,', ':1234567890123456789,');
  expect(renderStructuredLines(text)).toBe('INFO     rows id=1234567890123456789 share=0.12345678901234566');
});

test('a number in which a secret was masked does not spoil its line', () => {
  const masked = line({ message: '"4711', data: { pin: 4711, more: 147110 } }).replaceAll('4711', '***');

  expect(renderStructuredLines(masked)).toBe('INFO     "*** pin=*** more=1***0');
});

test.for([line({ level: 'loud' }), line({}).slice(0, -3), `x${line({})}`, '{"drover":2}'])(
  '%s is left alone',
  (text) => {
    expect(renderStructuredLines(text)).toBe(text);
  },
);
