import { execFile, spawn } from 'node:child_process';
import { closeSync, constants, fchownSync, openSync } from 'node:fs';
import { Socket } from 'node:net';
import { promisify } from 'node:util';
import { removeQuietly } from '../files.ts';
import { type Account, STANDARD_PATH } from './accounts.ts';

const BATCH = 64;
const REFILL_BELOW = 8;

export interface Pipe {
  reader: Socket;
  /** For the child. Close it once the child has it. */
  writeFd: number;
}

/**
 * Real pipes for a task's output. What Node calls a pipe is a socket, and `echo oops >/dev/stderr` fails
 * on a socket. Node cannot make a pipe, so named ones are made ahead, in batches, and each is used once.
 */
export class PipeSupply {
  private readonly ready: string[] = [];
  private made = 0;
  private refilling: Promise<void> | undefined;

  constructor(private readonly pathPrefix: string) {}

  /** `owner` is the user who must be able to open it again as /dev/stdout. */
  async take(owner?: Account): Promise<Pipe> {
    let path = this.ready.pop();
    for (; !path; path = this.ready.pop()) await this.refill();
    // A refill that fails now is tried again, and reported, when a task needs it.
    if (this.ready.length < REFILL_BELOW) this.refill().catch(() => {});
    const fds: number[] = [];
    try {
      const readFd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
      fds.push(readFd);
      const writeFd = openSync(path, constants.O_WRONLY);
      fds.push(writeFd);
      if (owner) fchownSync(writeFd, owner.uid, owner.gid);
      return { reader: new Socket({ fd: readFd, readable: true, writable: false }), writeFd };
    } catch (error) {
      for (const fd of fds) closeSync(fd);
      throw error;
    } finally {
      removeQuietly(path);
    }
  }

  private refill(): Promise<void> {
    this.refilling ??= this.makeBatch().finally(() => {
      this.refilling = undefined;
    });
    return this.refilling;
  }

  private async makeBatch(): Promise<void> {
    const paths = Array.from({ length: BATCH }, () => `${this.pathPrefix}.${this.made++}.pipe`);
    try {
      const env = { PATH: `${STANDARD_PATH}:${process.env.PATH}`, LC_ALL: 'C' };
      await promisify(execFile)('mkfifo', ['-m', '600', ...paths], { env, timeout: 10_000 });
      this.ready.push(...paths);
    } catch (error) {
      paths.forEach(removeQuietly);
      const { stderr, code } = error as { stderr?: string; code?: string };
      throw new Error(stderr?.split('\n')[0] || `mkfifo failed (${code})`);
    }
  }
}

/**
 * Gives up a pipe that a background process still holds. Closing it would kill that process at its next
 * write, so `cat` takes over the reading, and lives just as long as the process does.
 */
export function abandonPipe(reader: Socket): void {
  const options = { cwd: '/', env: { PATH: STANDARD_PATH }, detached: true };
  spawn('cat', [], { ...options, stdio: [reader, 'ignore', 'ignore'] })
    .on('error', () => {})
    .unref();
  reader.destroy();
}
