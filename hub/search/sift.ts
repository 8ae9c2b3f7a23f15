/** Most runs are small and hold no hit. To rule them out by the hundred spares each its own queries. */
import { decodeRecords } from '../../shared/output/records.ts';
import { MB } from '../../shared/units.ts';
import { groupBy } from '../db/in-groups.ts';
import type { ChunkRow, Db, RunRow } from '../db/schema.ts';
import type { Blobs } from '../runs/output/blobs.ts';
import type { Needle } from './needle.ts';
import { RawLineSplitter, type RawLines } from './raw-lines.ts';

/** A batch is read and searched in one go, which takes a few milliseconds. */
const BATCH_BYTES = MB;
const BATCH_CHUNKS = 400;

type Sized = Pick<RunRow, 'id' | 'chunkCount' | 'storedBytes'>;
type Chunk = Pick<ChunkRow, 'runId' | 'taskId' | 'records' | 'blobPosition' | 'length'>;

/** A run that is too large for a batch is alone in its own. */
export function* inBatches<Run extends Sized>(runs: Run[]): Generator<Run[]> {
  let batch: Run[] = [];
  let bytes = 0;
  let chunks = 0;
  for (const run of runs) {
    bytes += run.storedBytes;
    chunks += run.chunkCount;
    if (batch.length > 0 && (bytes > BATCH_BYTES || chunks > BATCH_CHUNKS)) {
      yield batch;
      batch = [];
      bytes = run.storedBytes;
      chunks = run.chunkCount;
    }
    batch.push(run);
  }
  if (batch.length > 0) yield batch;
}

/** The runs of a batch that may hold the text. */
export async function sift<Run extends Sized>(
  { db, blobs, needle }: { db: Db; blobs: Blobs; needle: Needle },
  batch: Run[],
): Promise<Run[]> {
  if (batch.length === 1) return batch;
  const ids = batch.map(({ id }) => id);
  const known = batch.reduce((sum, { chunkCount }) => sum + chunkCount, 0);
  const chunks = await db
    .selectFrom('outputChunks')
    .select(['runId', 'taskId', 'records', 'blobPosition', 'length'])
    .where('runId', 'in', ids)
    .orderBy('runId')
    .orderBy('sequence')
    .limit(known + 1)
    .execute();
  // One of them has grown since it was measured.
  if (chunks.length > known) return batch;

  const suspects = new Set<string>();
  const check = async (ofTask: Chunk[]): Promise<void> => {
    const { runId } = ofTask[0] as Chunk;
    try {
      const contents: Buffer[] = [];
      for (const { taskId: name, records, blobPosition, length } of ofTask)
        contents.push(records ?? (await blobs.read({ runId, name }, blobPosition ?? 0, length)));
      if (holds(contents, needle)) suspects.add(runId);
    } catch {
      // Its own scan meets the same error, and deals with it.
      suspects.add(runId);
    }
  };
  await Promise.all([...groupBy(chunks, ({ taskId }) => taskId).values()].map(check));
  return batch.filter(({ id }) => suspects.has(id));
}

function holds(contents: Buffer[], needle: Needle): boolean {
  const splitter = new RawLineSplitter();
  const isHit = ({ raw }: RawLines): boolean => needle.find(raw) !== undefined;
  for (const bytes of contents) {
    for (const { stream, data } of decodeRecords(bytes)) {
      if (splitter.write(stream, 0, data).some(isHit)) return true;
    }
  }
  return splitter.flush().some(isHit);
}
