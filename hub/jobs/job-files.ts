/** The contents of registered files, by their SHA-256. A version keeps what its file held when it was saved. */
import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { LIMITS } from '../../shared/limits.ts';
import { MB } from '../../shared/units.ts';
import type { JobVersionRow } from '../db/job-tables.ts';
import type { Db } from '../db/schema.ts';

const PART_BYTES = MB;

export interface FileFacts {
  hash: string;
  size: number;
  /** Its beginning, if it is text. */
  start: string | undefined;
  /** All of it, if it is text and short enough to travel with its task. */
  text: string | undefined;
}

export function hashOf(bytes: Buffer): string {
  return createHash('sha256').update(bytes).digest('hex');
}

export function factsOf(hash: string, size: number, firstPart: Buffer): FileFacts {
  const head = firstPart.subarray(0, LIMITS.commandBytes);
  const isWhole = size === head.length;
  const start =
    head.includes(0) && !head.subarray(0, 2).equals(Buffer.from('#!')) ? undefined : head.toString();
  return { hash, size, start, text: isWhole && !head.includes(0) && isUtf8(head) ? start : undefined };
}

export async function storeFile(tx: Db, hash: string, bytes: Buffer): Promise<void> {
  const { numInsertedOrUpdatedRows } = await tx
    .insertInto('jobFiles')
    .values({ hash, size: bytes.length })
    .onConflict((conflict) => conflict.doNothing())
    .executeTakeFirst();
  if (!numInsertedOrUpdatedRows) return;
  for (let position = 0; position < bytes.length; position += PART_BYTES) {
    const part = bytes.subarray(position, position + PART_BYTES);
    await tx.insertInto('jobFileParts').values({ hash, position, bytes: part }).execute();
  }
}

export async function fileOf(db: Db, { fileHash: hash }: JobVersionRow): Promise<FileFacts | undefined> {
  if (hash === null) return undefined;
  const { size, bytes } = await db
    .selectFrom('jobFiles')
    .innerJoin('jobFileParts', 'jobFileParts.hash', 'jobFiles.hash')
    .select(['size', 'bytes'])
    .where('jobFiles.hash', '=', hash)
    .where('position', '=', 0)
    .executeTakeFirstOrThrow();
  return factsOf(hash, size, bytes);
}

export async function* readFileParts(db: Db, hash: string, size: number): AsyncGenerator<Buffer> {
  for (let position = 0; position < size; position += PART_BYTES) {
    const part = db
      .selectFrom('jobFileParts')
      .select('bytes')
      .where((eb) => eb.and({ hash, position }));
    yield (await part.executeTakeFirstOrThrow()).bytes;
  }
}

/** After a project has been deleted, with all its versions. */
export async function deleteUnusedFiles(tx: Db): Promise<void> {
  const used = tx.selectFrom('jobVersions').select('fileHash').where('fileHash', 'is not', null);
  await tx.deleteFrom('jobFiles').where('hash', 'not in', used.$narrowType<{ fileHash: string }>()).execute();
}
