import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { lstat, rmdir, unlink } from 'node:fs/promises';
import { HOUR } from '../../shared/units.ts';
import { STANDARD_PATH } from '../processes/accounts.ts';
import type { WorkArea } from './work-area.ts';

const EMPTY_FOLDER =
  'rm -rf "$1" || { find "$1" -type d ! -perm -700 -exec chmod u+rwx {} \\; ; rm -rf "$1"; }';

/**
 * Removes a file or a folder of the work area, as far as it can. Another user's folder is emptied as that user:
 * root could be led out of it, by a link that is put in a folder's place at the right moment.
 */
export async function removeTree(path: string, { isForOthers }: WorkArea): Promise<void> {
  try {
    await rmdir(path);
  } catch {
    await removeWithContent(path, isForOthers).catch(() => {});
  }
}

async function removeWithContent(path: string, asOwner: boolean): Promise<void> {
  const stats = await lstat(path);
  if (!stats.isDirectory()) return unlink(path);
  const child = spawn('/bin/sh', ['-c', EMPTY_FOLDER, 'sh', path], {
    cwd: '/',
    env: { PATH: STANDARD_PATH },
    stdio: 'ignore',
    timeout: HOUR,
    ...(asOwner && { uid: stats.uid, gid: stats.gid }),
  });
  await once(child, 'exit');
  await rmdir(path);
}
