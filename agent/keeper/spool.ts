import { readFileSync, statfsSync } from 'node:fs';
import { dirname } from 'node:path';
import {
  dataSize,
  decodeIntactRecords,
  encodeRecords,
  type OutputRecord,
} from '../../shared/output/records.ts';
import { KB, MB } from '../../shared/units.ts';
import { Segment } from './segment.ts';

export interface SpoolLimits {
  /** About how much is sent in one frame. */
  chunkBytes: number;
  segmentBytes: number;
  /** How much waits in memory when the disk takes no more. */
  memoryBytes: number;
  /** A backlog of more than one segment leaves this much of the disk free, for the server's own work. */
  spareDiskBytes: number;
}

export const SPOOL_LIMITS: SpoolLimits = {
  chunkBytes: 256 * KB,
  segmentBytes: 8 * MB,
  memoryBytes: 4 * MB,
  spareDiskBytes: 128 * MB,
};

/** Whole records, in a segment or else in memory. */
interface Chunk {
  offset: number;
  dataSize: number;
  length: number;
  place: Buffer | { segment: Segment; position: number };
}

/** The output of one task that the hub has not acknowledged yet. */
export class Spool {
  /** The offset after the last byte. */
  end = 0;
  acknowledged = 0;
  /** Sent, and not acknowledged. */
  inFlightBytes = 0;
  memoryBytes = 0;
  private readonly chunks: Chunk[] = [];
  private sentChunks = 0;
  private segments: Segment[] = [];
  private readonly unsynced = new Set<Segment>();

  constructor(
    private readonly pathOf: (offset: number) => string,
    private readonly limits: SpoolLimits = SPOOL_LIMITS,
  ) {}

  get isFull(): boolean {
    return this.memoryBytes >= this.limits.memoryBytes;
  }

  get hasUnsent(): boolean {
    return this.sentChunks < this.chunks.length;
  }

  append(records: readonly OutputRecord[]): void {
    const bytes = encodeRecords(records);
    if (bytes.length === 0) return;
    const chunk: Chunk = {
      offset: this.end,
      dataSize: dataSize(records),
      length: bytes.length,
      place: bytes,
    };
    const diskIsRefusing = this.memoryBytes > 0;
    this.memoryBytes += chunk.length;
    if (!diskIsRefusing) this.moveToDisk(chunk);
    this.add(chunk);
  }

  /** Takes in a file that an earlier keeper left, up to any damage. Call it in the order of the offsets. */
  adopt(path: string, offset: number): void {
    const segment = Segment.existing(path);
    this.segments.push(segment);
    this.end = offset;
    let position = 0;
    for (const record of decodeIntactRecords(readFileSync(path)).records) {
      const length = encodeRecords([record]).length;
      this.add({ offset: this.end, dataSize: record.data.length, length, place: { segment, position } });
      position += length;
    }
    segment.endOffset = this.end;
  }

  /** The next records to send. Those that can no longer be read are passed over; the hub marks the gap. */
  next(): { offset: number; body: Buffer } | undefined {
    for (let chunk = this.chunks[this.sentChunks]; chunk; chunk = this.chunks[this.sentChunks]) {
      const { offset, length, place } = chunk;
      const body = Buffer.isBuffer(place) ? place : place.segment.read(place.position, length);
      if (body) {
        this.sentChunks++;
        this.inFlightBytes += length;
        return { offset, body };
      }
      this.chunks.splice(this.sentChunks, 1);
    }
    return undefined;
  }

  acknowledge(offset: number): void {
    this.acknowledged = offset;
    const firstKept = this.chunks.findIndex((chunk) => chunk.offset + chunk.dataSize > offset);
    for (const chunk of this.chunks.splice(0, firstKept < 0 ? this.chunks.length : firstKept)) {
      if (Buffer.isBuffer(chunk.place)) this.memoryBytes -= chunk.length;
      if (this.sentChunks === 0) continue;
      this.sentChunks--;
      this.inFlightBytes -= chunk.length;
    }
    this.segments = this.segments.filter((segment) => {
      if (segment.isOpen || segment.endOffset > offset) return true;
      segment.delete();
      return false;
    });
  }

  /** Counts all that is unacknowledged as unsent again. */
  rewind(): void {
    this.sentChunks = 0;
    this.inFlightBytes = 0;
  }

  /** Tries the disk again for what waits in memory. */
  retryDisk(): void {
    if (this.memoryBytes > 0) this.chunks.every((chunk) => this.moveToDisk(chunk));
  }

  /** The files with unacknowledged output that have been written since the last call. */
  takeUnsynced(): string[] {
    const firstKept = this.chunks[0]?.offset ?? Infinity;
    const paths = [...this.unsynced].filter(({ endOffset }) => endOffset > firstKept).map(({ path }) => path);
    this.unsynced.clear();
    return paths;
  }

  close(): void {
    this.segments.at(-1)?.close();
  }

  /** Small neighbours that are still unsent become one chunk, which bounds the list while the hub is away. */
  private add(chunk: Chunk): void {
    this.end += chunk.dataSize;
    const last = this.hasUnsent ? this.chunks.at(-1) : undefined;
    if (!last || last.length + chunk.length > this.limits.chunkBytes || !areNeighbours(last, chunk)) {
      this.chunks.push(chunk);
      return;
    }
    if (Buffer.isBuffer(last.place)) last.place = Buffer.concat([last.place, chunk.place as Buffer]);
    last.dataSize += chunk.dataSize;
    last.length += chunk.length;
  }

  private moveToDisk(chunk: Chunk): boolean {
    if (!Buffer.isBuffer(chunk.place)) return true;
    try {
      const segment = this.segmentFor(chunk.offset);
      if (!segment) return false;
      chunk.place = { segment, position: segment.append(chunk.place, chunk.dataSize) };
      this.memoryBytes -= chunk.length;
      this.unsynced.add(segment);
      return true;
    } catch {
      return false;
    }
  }

  private segmentFor(offset: number): Segment | undefined {
    const last = this.segments.at(-1);
    if (last?.isOpen && last.endOffset === offset && last.length < this.limits.segmentBytes) return last;
    this.close();
    const path = this.pathOf(offset);
    if (last) {
      const { bavail, bsize } = statfsSync(dirname(path));
      if (bavail * bsize < this.limits.spareDiskBytes) return undefined;
    }
    const segment = Segment.create(path, offset);
    this.segments.push(segment);
    return segment;
  }
}

function areNeighbours({ place: first }: Chunk, { place: second }: Chunk): boolean {
  if (Buffer.isBuffer(first) || Buffer.isBuffer(second))
    return Buffer.isBuffer(first) && Buffer.isBuffer(second);
  return first.segment === second.segment;
}
