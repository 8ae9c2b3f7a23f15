import { closeSync, ftruncateSync, openSync, readSync, writeFileSync } from 'node:fs';
import { removeQuietly } from '../files.ts';

/** One file of a spool. It is written at its end, and deleted whole. */
export class Segment {
  private fd: number | undefined;
  length = 0;
  /** The output offset that its next record would have. */
  endOffset = 0;

  private constructor(readonly path: string) {}

  static create(path: string, offset: number): Segment {
    const segment = new Segment(path);
    segment.fd = openSync(path, 'ax', 0o600);
    segment.endOffset = offset;
    return segment;
  }

  /** One that an earlier keeper wrote. */
  static existing(path: string): Segment {
    return new Segment(path);
  }

  get isOpen(): boolean {
    return this.fd !== undefined;
  }

  /** Writes all or nothing. Returns the position of the bytes in the file. */
  append(bytes: Buffer, dataSize: number): number {
    if (this.fd === undefined) throw new Error(`${this.path} is closed`);
    const position = this.length;
    try {
      writeFileSync(this.fd, bytes);
    } catch (error) {
      ftruncateSync(this.fd, position);
      throw error;
    }
    this.length += bytes.length;
    this.endOffset += dataSize;
    return position;
  }

  /** Nothing if the file has been removed or cut short behind our back. */
  read(position: number, length: number): Buffer | undefined {
    let fd: number | undefined;
    try {
      fd = openSync(this.path, 'r');
      const bytes = Buffer.allocUnsafe(length);
      return readSync(fd, bytes, 0, length, position) === length ? bytes : undefined;
    } catch {
      return undefined;
    } finally {
      if (fd !== undefined) closeSync(fd);
    }
  }

  close(): void {
    if (this.fd !== undefined) closeSync(this.fd);
    this.fd = undefined;
  }

  delete(): void {
    this.close();
    removeQuietly(this.path);
  }
}
