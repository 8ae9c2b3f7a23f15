import {
  dataSize,
  decodeRecords,
  encodeRecords,
  gapRecord,
  sliceRecords,
} from '../../../shared/output/records.ts';
import { KB } from '../../../shared/units.ts';

const JOIN_BELOW_BYTES = 64 * KB;

/** Encoded records, and how much data they hold. */
export interface Piece {
  bytes: Buffer;
  size: number;
}

export interface Frame extends Piece {
  offset: number;
}

/** Throws if the records are damaged. */
export function toFrame(offset: number, bytes: Buffer): Frame {
  return { offset, bytes, size: dataSize(decodeRecords(bytes)) };
}

export interface Spliced {
  pieces: Piece[];
  /** The agent's offset after these pieces. */
  received: number;
  missingBytes: number;
}

/**
 * Fits frames to the end of what is stored, so that each byte is there once: what was sent before is cut off,
 * and what the agent skips, having lost it, is marked. `end` is where the agent says that the output ends.
 */
export function splice(
  stored: number,
  frames: readonly Frame[],
  end?: { offset: number; elapsedMs: number },
): Spliced {
  const result: Spliced = { pieces: [], received: stored, missingBytes: 0 };
  const add = (piece: Piece): void => {
    const last = result.pieces.at(-1);
    if (!last || last.bytes.length + piece.bytes.length >= JOIN_BELOW_BYTES) result.pieces.push(piece);
    else
      result.pieces.splice(-1, 1, {
        bytes: Buffer.concat([last.bytes, piece.bytes]),
        size: last.size + piece.size,
      });
  };
  const skipTo = (offset: number, elapsedMs: number): void => {
    const gap = gapRecord(offset - result.received, "they were lost from the server's spool", elapsedMs);
    add({ bytes: encodeRecords([gap]), size: gap.data.length });
    result.missingBytes += offset - result.received;
    result.received = offset;
  };

  for (const { offset, bytes, size } of frames) {
    if (size === 0 || offset + size <= result.received) continue;
    if (offset > result.received) skipTo(offset, decodeRecords(bytes)[0]?.elapsedMs ?? 0);
    const known = result.received - offset;
    add({
      bytes: known > 0 ? encodeRecords(sliceRecords(decodeRecords(bytes), known)) : bytes,
      size: size - known,
    });
    result.received = offset + size;
  }
  if (end && end.offset > result.received) skipTo(end.offset, end.elapsedMs);
  return result;
}
