import { constants, type Stats } from 'node:fs';
import { type FileHandle, open, stat } from 'node:fs/promises';
import { StringDecoder } from 'node:string_decoder';
import { REMOTE_LIMITS } from '../../../shared/link/features.ts';
import { LinkError } from '../../../shared/link/link-error.ts';
import { KB } from '../../../shared/units.ts';
import { typeOf } from './list-folder.ts';
import { textToName } from './names.ts';

const PART_BYTES = 128 * KB;

/** The start of a file. `text` is null if it holds a NUL, which no text does. */
export async function previewFile(path: string): Promise<{ text: string | null; isCut: boolean }> {
  const { previewBytes } = REMOTE_LIMITS;
  const { file } = await openRegular(path);
  const start = await readUpTo(file, previewBytes + KB).finally(() => file.close());
  const isCut = start.length > previewBytes;
  if (start.includes(0)) return { text: null, isCut };
  // The decoder holds back a character that the cut has split.
  return {
    text: isCut ? new StringDecoder().write(start.subarray(0, previewBytes)) : start.toString(),
    isCut,
  };
}

/** Sends as much as the file held when it was opened, and throws if it has shrunk. */
export async function readFile(
  path: string,
  onOpen: (size: number | null) => Promise<unknown>,
  send: (data: Buffer) => Promise<unknown>,
): Promise<void> {
  const { file, stats } = await openRegular(path);
  try {
    let data = await readUpTo(file, PART_BYTES);
    // The files of /proc and /sys claim sizes that they do not have.
    const claimed = stats.size >= PART_BYTES ? stats.size : null;
    const size = data.length < PART_BYTES ? data.length : claimed;
    await onOpen(size);
    let left = size ?? Number.POSITIVE_INFINITY;
    while (data.length > 0) {
      await send(data);
      left -= data.length;
      data = await readUpTo(file, Math.min(PART_BYTES, left));
    }
    if (size !== null && left > 0) throw new Error(`${path} shrank while it was being read`);
  } finally {
    await file.close();
  }
}

/** Opening a device can act on it, and opening a FIFO can wait for good. It may be swapped for one meanwhile. */
async function openRegular(path: string): Promise<{ file: FileHandle; stats: Stats }> {
  const requireRegular = (stats: Stats): Stats => {
    if (stats.isFile()) return stats;
    throw new LinkError(
      'NOT_A_FILE',
      `${path} is not a regular file (${typeOf(stats)}), so it cannot be read`,
    );
  };
  requireRegular(await stat(textToName(path)));
  const file = await open(textToName(path), constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
  return { file, stats: requireRegular(await file.stat()) };
}

/** Gives less only at the end of the file. */
async function readUpTo(file: FileHandle, length: number): Promise<Buffer> {
  const buffer = Buffer.allocUnsafe(length);
  let filled = 0;
  while (filled < length) {
    const { bytesRead } = await file.read(buffer, filled, length - filled, null);
    if (bytesRead === 0) break;
    filled += bytesRead;
  }
  return buffer.subarray(0, filled);
}
