import { expect, test } from 'vitest';
import { isAlive, ownIdentity } from './identity.ts';
import { listWithPs } from './process-table.ts';

test('a pid is trusted only with its start time and boot', () => {
  const [pid, start, boot] = ownIdentity().split('-');
  expect(isAlive(`${pid}-${start}-${boot}`)).toBe(true);
  expect(isAlive(`${pid}-${Number(start) - 1}-${boot}`)).toBe(false);
  expect(isAlive(`${pid}-${start}-another`)).toBe(false);
});

test('ps stands in where there is no /proc', () => {
  const self = listWithPs(['-A']).find(({ pid }) => pid === process.pid);
  expect(self).toMatchObject({ parent: process.ppid, start: expect.stringMatching(/^\d+$/) });
});
