import { closeSync, fsyncSync, mkdirSync, openSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode } from '../../../shared/errors.ts';
import { KB, MB } from '../../../shared/units.ts';
import { system } from './system.ts';

const SIZE = '48M';

/** A small ext4 file system, with nothing reserved for root. */
export class Disk {
  private constructor(readonly path: string) {}

  static async mount(path: string): Promise<Disk> {
    const image = `${path}.img`;
    mkdirSync(path);
    await system('mkfs.ext4', '-q', '-m', '0', '-b', '4096', image, SIZE);
    await system('mount', '-o', 'loop', image, path);
    return new Disk(path);
  }

  /** ext4 sets space aside for what it has not written yet, and gives some back at each sync. */
  fill(): void {
    const fd = openSync(this.ballast, 'a');
    for (const size of [MB, 4 * KB]) {
      while (writeUntilFull(fd, Buffer.alloc(size)) > 0) fsyncSync(fd);
    }
    closeSync(fd);
  }

  free(): void {
    rmSync(this.ballast);
  }

  /** The file that takes up all the space. */
  get ballast(): string {
    return join(this.path, 'ballast');
  }

  async unmount(): Promise<void> {
    await system('umount', '--lazy', this.path);
    for (const path of [this.path, `${this.path}.img`]) rmSync(path, { recursive: true });
  }
}

function writeUntilFull(fd: number, block: Buffer): number {
  let written = 0;
  try {
    for (;;) written += writeSync(fd, block);
  } catch (error) {
    if (errorCode(error) !== 'ENOSPC') throw error;
  }
  return written;
}
