import { createHash, randomBytes } from 'node:crypto';
import { open } from 'node:fs/promises';
import { MB } from '../../shared/units.ts';

export interface TextFile {
  path: string;
  bytes: number;
  sha256: string;
}

const LINE_BYTES = 80;

/** Writes lines of random text. No part repeats, so the checksum shows output that is out of order. */
export async function writeTextFile(path: string, bytes: number): Promise<TextFile> {
  const hash = createHash('sha256');
  const file = await open(path, 'wx');
  try {
    for (let written = 0; written < bytes; written += MB) {
      const block = randomLines(Math.min(MB, bytes - written));
      hash.update(block);
      await file.appendFile(block);
    }
    // Otherwise the kernel would write it out during a measurement.
    await file.sync();
  } finally {
    await file.close();
  }
  return { path, bytes, sha256: hash.digest('hex') };
}

function randomLines(bytes: number): Buffer {
  const text = Buffer.from(randomBytes(bytes).toString('base64'), 'latin1').subarray(0, bytes);
  for (let end = LINE_BYTES - 1; end < bytes; end += LINE_BYTES) text[end] = 0x0a;
  return text;
}
