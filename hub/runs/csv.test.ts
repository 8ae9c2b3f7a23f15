import { expect, test } from 'vitest';
import { csvLine } from './csv.ts';

test('quotes what would end a cell, and leaves numbers and empty cells bare', () => {
  expect(csvLine(['plain', 'a,b', 'say "hi"\nagain', -3, null])).toBe(
    'plain,"a,b","say ""hi""\nagain",-3,\r\n',
  );
});

test.each(['=1+1', '+1', '-1', '@SUM(A1)', '  =1', '\t1', '\r1', '＝1'])('keeps %j as text', (cell) => {
  expect(csvLine([cell]).replace(/^"/, '').startsWith(`'${cell}`)).toBe(true);
});
