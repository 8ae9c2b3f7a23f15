import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fsyncSync,
  openSync,
  readFileSync,
  readlinkSync,
  renameSync,
  statSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';

/** For files that may vanish at any moment, such as those in /proc. */
export function readIfPresent(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return undefined;
  }
}

export function readLink(path: string): string | undefined {
  try {
    return readlinkSync(path);
  } catch {
    return undefined;
  }
}

/** For clean-up, where a file that stays is harmless. */
export function removeQuietly(path: string): void {
  try {
    unlinkSync(path);
  } catch {}
}

/** After a crash, the file holds either all of the old content or all of the new. */
export function replaceDurably(path: string, content: string | Buffer, mode: number): void {
  const draft = `${path}.${process.pid}.new`;
  try {
    removeQuietly(draft);
    writeFileSync(draft, content, { mode, flag: 'wx' });
    syncPath(draft);
    renameSync(draft, path);
  } catch (error) {
    removeQuietly(draft);
    throw error;
  }
  syncPath(dirname(path));
}

export function syncPath(path: string): void {
  const fd = openSync(path, 'r');
  try {
    fsyncSync(fd);
  } finally {
    closeSync(fd);
  }
}

/** Finds a program by name in a `PATH`, or checks one that is given with its folder. */
export function findProgram(name: string, searchPath: string): string | undefined {
  const candidates = name.includes('/') ? [name] : searchPath.split(':').map((folder) => join(folder, name));
  return candidates.find((path) => {
    try {
      // Most candidates are missing, and an exception for each would be slow.
      if (!existsSync(path)) return false;
      accessSync(path, constants.X_OK);
      return statSync(path).isFile();
    } catch {
      return false;
    }
  });
}
