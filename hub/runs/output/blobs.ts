import { constants } from 'node:fs';
import { mkdir, open, rm, statfs } from 'node:fs/promises';
import { join } from 'node:path';
import { MB } from '../../../shared/units.ts';
import { syncFolder } from '../../data-folder.ts';

export interface BlobKey {
  runId: string;
  name: string;
}

/** Where bulk bytes go. The database says how much of a blob counts; anything beyond is left by a crash. */
export interface Blobs {
  /** Resolves once the bytes are durable. */
  append(key: BlobKey, position: number, parts: Buffer[]): Promise<void>;
  read(key: BlobKey, position: number, length: number): Promise<Buffer>;
  delete(key: BlobKey): Promise<void>;
  deleteRun(runId: string): Promise<void>;
}

/** Output stops short of filling the disk, so that the database can still record results and delete runs. */
const SPARE_DISK_BYTES = 32 * MB;

export class FileBlobs implements Blobs {
  constructor(private readonly root: string) {}

  async append({ runId, name }: BlobKey, position: number, parts: Buffer[]): Promise<void> {
    const folder = join(this.root, runId);
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    if (position === 0) await mkdir(folder, { recursive: true, mode: 0o700 });
    const { bavail, bsize } = await statfs(folder);
    if (bavail * bsize < length + SPARE_DISK_BYTES) throw diskFull();

    const file = await open(join(folder, name), constants.O_WRONLY | constants.O_CREAT, 0o600);
    try {
      const { bytesWritten } = await file.writev(parts, position);
      if (bytesWritten !== length) throw diskFull();
      await file.datasync();
    } finally {
      await file.close();
    }
    if (position === 0) await Promise.all([folder, this.root, join(this.root, '..')].map(syncFolder));
  }

  async read({ runId, name }: BlobKey, position: number, length: number): Promise<Buffer> {
    const path = join(this.root, runId, name);
    const file = await open(path, 'r');
    try {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, position);
      if (bytesRead !== length) throw new Error(`${path} is shorter than the database says`);
      return buffer;
    } finally {
      await file.close();
    }
  }

  delete({ runId, name }: BlobKey): Promise<void> {
    return rm(join(this.root, runId, name), { force: true });
  }

  deleteRun(runId: string): Promise<void> {
    return rm(join(this.root, runId), { recursive: true, force: true });
  }
}

function diskFull(): Error {
  return Object.assign(new Error('no space is left for output'), { code: 'ENOSPC' });
}
