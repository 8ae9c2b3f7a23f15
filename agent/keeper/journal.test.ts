import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { bootId } from '../processes/identity.ts';
import { Journal } from './journal.ts';

vi.mock('../processes/identity.ts', () => ({ bootId: vi.fn(() => 'first') }));

test('a task is claimed once, and a reboot ends the epoch in which a missing claim is proof', ({
  onTestFinished,
}) => {
  const folder = mkdtempSync(join(tmpdir(), 'drover-journal-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [journal, reopened] = [new Journal(folder), new Journal(folder)];
  expect([journal.claim('task', 'keeper-1'), reopened.claim('task', 'keeper-2')]).toEqual([true, false]);

  const { epoch } = journal;
  expect(reopened.epoch).toBe(epoch);
  bootId.mockReturnValue('second');
  expect(reopened.epoch).not.toBe(epoch);
});
