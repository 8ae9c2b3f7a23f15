import { createHash } from 'node:crypto';
import {
  accessSync,
  chmodSync,
  chownSync,
  constants,
  mkdirSync,
  rmSync,
  statfsSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import type { Account } from '../processes/accounts.ts';

/** The `statfs` types of tmpfs and ramfs. */
const IN_MEMORY = [0x01021994, 0x858458f6];
/** /run comes first, since systemd empties a user's part of /dev/shm when that user logs out. */
const PLACES = ['/run', '/dev/shm'];

/** The secrets that one task gets as files. They are only ever in memory, in a folder that nobody can list. */
export class SecretFiles {
  private readonly name: string;
  private folder: string | undefined;

  /** The folder's name follows from these, so a later keeper can remove it. Others cannot guess it. */
  constructor(journalId: string, taskId: string) {
    this.name = `drover-${createHash('sha256').update(`${journalId} ${taskId}`).digest('hex').slice(0, 32)}`;
  }

  /** Returns the file's path. The folder stays the keeper's, so the task cannot put anything in its place. */
  add(name: string, value: Buffer, owner: Account | undefined): string {
    this.folder ??= this.makeFolder();
    const path = join(this.folder, name);
    writeFileSync(path, value, { mode: 0o600, flag: 'wx' });
    if (owner) chownSync(path, owner.uid, owner.gid);
    return path;
  }

  remove(): void {
    for (const place of PLACES) {
      try {
        rmSync(join(place, this.name), { recursive: true, force: true });
      } catch {
        // This place is not ours to write in, so nothing of ours is there.
      }
    }
  }

  private makeFolder(): string {
    const place = PLACES.find(isWritableMemory);
    if (!place) throw new Error(`a secret file needs memory-backed storage, at ${PLACES.join(' or ')}`);
    const folder = join(place, this.name);
    mkdirSync(folder, { mode: 0o700 });
    chmodSync(folder, 0o711);
    return folder;
  }
}

function isWritableMemory(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return IN_MEMORY.includes(statfsSync(path).type);
  } catch {
    return false;
  }
}
