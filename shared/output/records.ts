/**
 * A task's output is one sequence of records, in the same form in the spool, on the link and in the hub:
 *
 *     stream (1 byte) | milliseconds since the task started (6) | length (4) | data
 *
 * An offset counts only the data, of all streams together.
 */

/** A `gap` record holds Drover's note that bytes are missing at that place. */
export const STREAMS = ['stdout', 'stderr', 'gap'] as const;
export type Stream = (typeof STREAMS)[number];

export interface OutputRecord {
  stream: Stream;
  elapsedMs: number;
  data: Buffer;
}

const HEADER_BYTES = 11;

export function dataSize(records: readonly OutputRecord[]): number {
  return records.reduce((sum, record) => sum + record.data.length, 0);
}

/** Neighbours of the same stream and time become one record. */
export function encodeRecords(records: readonly OutputRecord[]): Buffer {
  const bytes = Buffer.allocUnsafe(dataSize(records) + records.length * HEADER_BYTES);
  let at = 0;
  let headerAt = 0;
  let previous: OutputRecord | undefined;
  for (const record of records) {
    if (record.data.length === 0) continue;
    if (record.stream !== previous?.stream || record.elapsedMs !== previous.elapsedMs) {
      headerAt = at;
      // Counted from 1, so that the zeros which a crash can leave in a file are never a record.
      bytes.writeUInt8(STREAMS.indexOf(record.stream) + 1, at);
      bytes.writeUIntBE(record.elapsedMs, at + 1, 6);
      at += HEADER_BYTES;
    }
    at += record.data.copy(bytes, at);
    bytes.writeUInt32BE(at - headerAt - HEADER_BYTES, headerAt + 7);
    previous = record;
  }
  return bytes.subarray(0, at);
}

/** Reads whole records up to the first torn or damaged one. `length` is how many bytes they took. */
export function decodeIntactRecords(bytes: Buffer): { records: OutputRecord[]; length: number } {
  const records: OutputRecord[] = [];
  let at = 0;
  while (at + HEADER_BYTES < bytes.length) {
    const stream = STREAMS[bytes.readUInt8(at) - 1];
    const start = at + HEADER_BYTES;
    const end = start + bytes.readUInt32BE(at + 7);
    if (!stream || end === start || end > bytes.length) break;
    records.push({ stream, elapsedMs: bytes.readUIntBE(at + 1, 6), data: bytes.subarray(start, end) });
    at = end;
  }
  return { records, length: at };
}

export function decodeRecords(bytes: Buffer): OutputRecord[] {
  const { records, length } = decodeIntactRecords(bytes);
  if (length !== bytes.length) throw new Error(`output records are damaged at byte ${length}`);
  return records;
}

/** The part of the records' data between two offsets, counted from their first byte. */
export function sliceRecords(records: readonly OutputRecord[], from: number, to = Infinity): OutputRecord[] {
  const slice: OutputRecord[] = [];
  let start = 0;
  for (const record of records) {
    const data = record.data.subarray(Math.max(0, from - start), Math.max(0, to - start));
    if (data.length > 0) slice.push({ ...record, data });
    start += record.data.length;
  }
  return slice;
}

export function gapRecord(missingBytes: number, cause: string, elapsedMs: number): OutputRecord {
  const data = Buffer.from(`\n[drover: ${missingBytes} bytes of output are missing here: ${cause}]\n`);
  return { stream: 'gap', elapsedMs, data };
}
