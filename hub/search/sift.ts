/** Most runs are small and hold no hit. To rule them out by the hundred spares each its own queries. */
import { decodeIntactRecords, decodeRecords } from '../../shared/output/records.ts';
import { MB } from '../../shared/units.ts';
import { groupBy } from '../db/in-groups.ts';
import { prepared } from '../db/prepared.ts';
import type { Db, RunRow } from '../db/schema.ts';
import type { Blobs } from '../runs/output/blobs.ts';
import type { Needle } from './needle.ts';
import { RawLineSplitter } from './raw-lines.ts';

/** A batch is read and searched in one go, which takes a few milliseconds. */
const BATCH_BYTES = MB;
const BATCH_CHUNKS = 400;
/** While the blobs of one batch are being read, the next ones are begun. */
const BATCHES_AHEAD = 3;

export type Sized = Pick<RunRow, 'id' | 'chunkCount' | 'storedBytes'>;
type Parts = { db: Db; blobs: Blobs; needle: Needle };

const selectChunks = prepared((db, { taskId }: { taskId: string }) =>
  db
    .selectFrom('outputChunks')
    .select(['records', 'blobPosition', 'length'])
    .where('taskId', '=', taskId)
    .orderBy('start')
    .limit(BATCH_CHUNKS + 1),
);

/** A run that is too large for a batch is alone in its own. */
function* inBatches(runs: Sized[]): Generator<Sized[]> {
  let batch: Sized[] = [];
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

/** For each batch in turn: its last run, and those that may hold the text. */
export async function* sifted(
  parts: Parts,
  runs: Sized[],
  giveWay: () => Promise<void>,
): AsyncGenerator<{ lastId: string; suspects: string[] }> {
  const begun: Promise<{ lastId: string; suspects: string[] }>[] = [];
  for (const batch of inBatches(runs)) {
    const lastId = (batch.at(-1) as Sized).id;
    // If that fails, each run's own scan meets the same error.
    const suspects = sift(parts, batch).catch(() => batch.map(({ id }) => id));
    begun.push(suspects.then((suspects) => ({ lastId, suspects })));
    await giveWay();
    if (begun.length > BATCHES_AHEAD) yield* begun.splice(0, 1);
  }
  yield* begun;
}

async function sift({ db, blobs, needle }: Parts, batch: Sized[]): Promise<string[]> {
  const ids = batch.map(({ id }) => id);
  if (batch.length === 1) return ids;
  const known = batch.reduce((sum, { chunkCount }) => sum + chunkCount, 0);
  const ofBatch = db
    .selectFrom('outputChunks')
    .where('runId', 'in', ids)
    .orderBy('runId')
    .orderBy('sequence')
    .limit(known + 1);
  // Each column costs as much time as the search of a small chunk does.
  const chunks = await ofBatch.select(['taskId', 'records']).execute();
  // One of them has grown since it was measured.
  if (chunks.length > known) return ids;

  const suspects = new Set<string>();
  const withBlobs: string[] = [];
  for (const [taskId, ofTask] of groupBy(chunks, ({ taskId }) => taskId)) {
    const contents = ofTask.map(({ records }) => records);
    if (!contents.every((records) => records !== null)) withBlobs.push(taskId);
    else if (inlineMayHold(contents, needle)) suspects.add(runOf(taskId));
  }
  const siftBlob = async (taskId: string): Promise<void> => {
    // If it cannot be read, the run's own scan meets the same error, and deals with it.
    if (await blobMayHold({ db, blobs, needle }, taskId).catch(() => true)) suspects.add(runOf(taskId));
  };
  await Promise.all(withBlobs.map(siftBlob));
  return ids.filter((id) => suspects.has(id));
}

async function blobMayHold({ db, blobs, needle }: Parts, taskId: string): Promise<boolean> {
  const chunks = await selectChunks(db, { taskId });
  const bytes = chunks.reduce((sum, { length }) => sum + length, 0);
  if (chunks.length > BATCH_CHUNKS || bytes > BATCH_BYTES) return true;
  const key = { runId: runOf(taskId), name: taskId };
  const contents = await Promise.all(
    chunks.map(({ records, blobPosition, length }) => records ?? blobs.read(key, blobPosition ?? 0, length)),
  );
  const splitter = new RawLineSplitter();
  const lines = contents
    .flatMap(decodeRecords)
    .flatMap(({ stream, data }) => splitter.write(stream, 0, data));
  return [...lines, ...splitter.flush()].some(({ raw }) => needle.isIn(raw));
}

/** For many small records, it is quicker to join each stream than to split it into lines. */
function inlineMayHold(contents: Buffer[], needle: Needle): boolean {
  const streams = { stdout: '', stderr: '', gap: '' };
  for (const bytes of contents) {
    const { records, length } = decodeIntactRecords(bytes);
    if (length < bytes.length) return true;
    const raw = bytes.toString('latin1');
    for (const { stream, data } of records) {
      const start = data.byteOffset - bytes.byteOffset;
      streams[stream] += raw.slice(start, start + data.length);
    }
  }
  // A gap ends the lines before it, which is left to the scan.
  return streams.gap !== '' || needle.isIn(`${streams.stdout}\n${streams.stderr}`);
}

function runOf(taskId: string): string {
  return taskId.slice(0, taskId.indexOf('-'));
}
