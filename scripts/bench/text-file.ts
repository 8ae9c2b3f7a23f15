import { createHash, randomBytes, randomInt } from 'node:crypto';
import { open } from 'node:fs/promises';
import { MB } from '../../shared/units.ts';

export interface Content {
  bytes: number;
  sha256: string;
}

export interface TextFile extends Content {
  path: string;
  /** What it is with a mask in the place of each secret. */
  masked: Content;
}

const LINE_BYTES = 80;
const MASK = '***';

/**
 * Writes lines of random text. No part repeats, so the checksum shows output that is out of order.
 * Each of `secrets` is put once into every megabyte, at a random place.
 */
export async function writeTextFile(path: string, bytes: number, secrets: string[] = []): Promise<TextFile> {
  const hash = createHash('sha256');
  const maskedHash = createHash('sha256');
  let maskedBytes = 0;
  const file = await open(path, 'wx');
  try {
    for (let written = 0; written < bytes; written += MB) {
      const block = randomLines(Math.min(MB, bytes - written));
      const masked = plant(block, secrets);
      hash.update(block);
      maskedHash.update(masked);
      maskedBytes += masked.length;
      await file.appendFile(block);
    }
    // Otherwise the kernel would write it out during a measurement.
    await file.sync();
  } finally {
    await file.close();
  }
  return {
    path,
    bytes,
    sha256: hash.digest('hex'),
    masked: { bytes: maskedBytes, sha256: maskedHash.digest('hex') },
  };
}

/** Writes each secret, between spaces, over a part of its own share of `block`. Returns a masked copy. */
function plant(block: Buffer, secrets: string[]): Buffer {
  const share = Math.floor(block.length / secrets.length);
  const parts: Buffer[] = [];
  let end = 0;
  for (const [index, secret] of secrets.entries()) {
    const planted = Buffer.from(` ${secret} `);
    const start = index * share + randomInt(share - planted.length);
    parts.push(block.subarray(end, start), Buffer.from(` ${MASK} `));
    end = start + planted.copy(block, start);
  }
  return Buffer.concat([...parts, block.subarray(end)]);
}

function randomLines(bytes: number): Buffer {
  const text = Buffer.from(randomBytes(bytes).toString('base64'), 'latin1').subarray(0, bytes);
  for (let end = LINE_BYTES - 1; end < bytes; end += LINE_BYTES) text[end] = 0x0a;
  return text;
}
