import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { trimCache } from '../programs/file-cache.ts';
import { GuardedFolder } from './guarded-folder.ts';
import { sweep } from './sweep.ts';
import { WorkArea } from './work-area.ts';

let root: string;
beforeEach(() => {
  root = mkdtempSync(join(tmpdir(), 'drover-work-'));
});
afterEach(() => rmSync(root, { recursive: true }));

function put(path: string, content = ''): void {
  mkdirSync(join(root, path, '..'), { recursive: true });
  writeFileSync(join(root, path), content);
}

test('a folder that is swapped for a link leads nowhere else', () => {
  put('tray/sub/file', 'own');
  put('private/file', 'secret');

  GuardedFolder.within(join(root, 'tray'), false, (tray) => {
    tray.inFolder('sub', (sub) => {
      renameSync(join(root, 'tray/sub'), join(root, 'tray/moved'));
      symlinkSync(join(root, 'private'), join(root, 'tray/sub'));
      expect(String(sub.read('file', 0, 99))).toBe('own');
    });
    expect(() => tray.read('sub/file', 0, 99)).toThrow(/ENOTDIR|ELOOP/);
  });
});

test('a sweep removes forgotten tasks, and environments that are old and not in use', async () => {
  for (const name of ['old', 'busy', 'recent']) put(`python/${name}/key/ready`);
  for (const name of ['old', 'busy']) utimesSync(join(root, 'python', name), 0, 0);
  for (const name of ['running', 'forgotten']) put(`tasks/${name}/artifacts/file`);
  symlinkSync(join(root, 'python/busy'), join(root, 'tasks/running/environments'));
  symlinkSync(join(root, 'python/recent'), join(root, 'tasks/forgotten/environments'));

  await sweep(new WorkArea(root, false), (taskId) => taskId === 'running');

  expect(readdirSync(join(root, 'tasks'))).toEqual(['running']);
  expect(readdirSync(join(root, 'python'))).toEqual(['busy', 'recent']);
  expect(readdirSync(join(root, 'python/recent'))).toEqual(['key']);
});

test('the cache of programs keeps those that were used last', () => {
  for (const [usedAt, name] of ['b', 'c', 'a'].entries()) {
    put(name, '1234');
    utimesSync(join(root, name), usedAt, usedAt);
  }

  trimCache(root, 10);

  expect(readdirSync(root)).toEqual(['a', 'c']);
});
