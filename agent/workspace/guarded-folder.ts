import { isUtf8 } from 'node:buffer';
import {
  closeSync,
  constants,
  fstatSync,
  lstatSync,
  opendirSync,
  openSync,
  readSync,
  type Stats,
  unlinkSync,
} from 'node:fs';
import { errorCode } from '../../shared/errors.ts';

const { O_DIRECTORY, O_NOCTTY, O_NOFOLLOW, O_NONBLOCK, O_RDONLY } = constants;
/** macOS has no /proc, and has this flag instead, which refuses a link anywhere in a path. */
const O_NOFOLLOW_ANY = 0x20000000;
const IS_LINUX = process.platform === 'linux';
const CAREFULLY = O_RDONLY | O_NONBLOCK | O_NOCTTY | (IS_LINUX ? O_NOFOLLOW : O_NOFOLLOW_ANY);

/** A file's name with one character for each byte, since it need not be UTF-8. */
export type RawName = string;

/** Why something is not read. The message completes "It was not kept: …". */
export class Unreadable extends Error {}

export function whyUnreadable(error: unknown): string {
  if (error instanceof Unreadable) return error.message;
  const code = errorCode(error);
  if (code === 'ENOENT') return 'it was removed';
  return code === 'ELOOP' || code === 'ENOTDIR'
    ? 'it was replaced'
    : `it cannot be read, with the error ${code}`;
}

/** In a name that is not UTF-8, each byte beyond ASCII is written like `%E9`. */
export function readableName(name: RawName): string {
  const bytes = Buffer.from(name, 'latin1');
  if (isUtf8(bytes)) return bytes.toString();
  return name.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}

/**
 * Reads a folder that a task can change at any moment, with no more rights than the task's user has.
 * Each name is looked up in a folder that is held open, so swapping a folder for a link leads nowhere, and
 * what counts is what was really opened.
 */
export class GuardedFolder {
  private constructor(
    private readonly prefix: Buffer,
    /** Nothing if the task runs as the keeper's own user. */
    private readonly uid: number | undefined,
  ) {}

  /** Nobody but the keeper may be able to replace `path`. If `isForeign`, its owner is the task's user. */
  static within<Result>(path: string, isForeign: boolean, use: (folder: GuardedFolder) => Result): Result {
    const real = Buffer.from(IS_LINUX ? path : path.replace(/^\/var\//, '/private/var/'));
    return withOpenFolder(real, (fd) =>
      use(new GuardedFolder(prefixOf(fd, real), isForeign ? fstatSync(fd).uid : undefined)),
    );
  }

  /** Up to `limit` of its names, sorted. */
  names(limit: number): RawName[] {
    const listing = opendirSync(this.prefix, { encoding: 'latin1' });
    try {
      const names: RawName[] = [];
      for (let entry = listing.readSync(); entry && names.length < limit; entry = listing.readSync()) {
        names.push(entry.name);
      }
      return names.sort();
    } finally {
      listing.closeSync();
    }
  }

  isFolder(name: RawName): boolean {
    return lstatSync(this.at(name), { throwIfNoEntry: false })?.isDirectory() ?? false;
  }

  inFolder<Result>(name: RawName, use: (folder: GuardedFolder) => Result): Result {
    return withOpenFolder(this.at(name), (fd) => {
      this.requireReadable(fstatSync(fd));
      return use(new GuardedFolder(prefixOf(fd, this.at(name)), this.uid));
    });
  }

  /** `path` may lead through folders. The caller closes the file. */
  openFile(path: RawName): { fd: number; size: number } {
    const [name = '', ...rest] = path.split('/');
    if (rest.length > 0) return this.inFolder(name, (folder) => folder.openFile(rest.join('/')));
    // Before it is opened too, since opening a device or a pipe can have effects of its own.
    requireFile(lstatSync(this.at(name)));
    const fd = openSync(this.at(name), CAREFULLY);
    try {
      const stats = fstatSync(fd);
      requireFile(stats);
      this.requireReadable(stats);
      return { fd, size: stats.size };
    } catch (error) {
      closeSync(fd);
      throw error;
    }
  }

  sizeOf(path: RawName): number {
    const { fd, size } = this.openFile(path);
    closeSync(fd);
    return size;
  }

  /** Fewer bytes than `length` if the file ends before. */
  read(path: RawName, position: number, length: number): Buffer {
    const { fd, size } = this.openFile(path);
    try {
      const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(length, size - position)));
      return bytes.subarray(0, readSync(fd, bytes, 0, bytes.length, position));
    } finally {
      closeSync(fd);
    }
  }

  unlink(name: RawName): void {
    unlinkSync(this.at(name));
  }

  private at(name: RawName): Buffer {
    return Buffer.concat([this.prefix, Buffer.from(name, 'latin1')]);
  }

  /** Another user's file passes only if everyone may read it and it is no hard link, as one from a container is. */
  private requireReadable(stats: Stats): void {
    if (this.uid === undefined || stats.uid === this.uid) return;
    const needed = stats.isDirectory() ? 0o055 : 0o044;
    if ((stats.mode & needed) === needed && (stats.isDirectory() || stats.nlink === 1)) return;
    throw new Unreadable("it does not belong to the task's user");
  }
}

function requireFile(stats: Stats): void {
  if (stats.isSymbolicLink()) throw new Unreadable('it is a symbolic link');
  if (!stats.isFile()) throw new Unreadable('it is not an ordinary file');
}

function prefixOf(fd: number, path: Buffer): Buffer {
  return IS_LINUX ? Buffer.from(`/proc/self/fd/${fd}/`) : Buffer.concat([path, Buffer.from('/')]);
}

function withOpenFolder<Result>(path: Buffer, use: (fd: number) => Result): Result {
  const fd = openSync(path, CAREFULLY | O_DIRECTORY);
  try {
    return use(fd);
  } finally {
    closeSync(fd);
  }
}
