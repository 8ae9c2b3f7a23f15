import { decodeRecords, type OutputRecord, sliceRecords } from '../../../shared/output/records.ts';
import { prepared } from '../../db/prepared.ts';
import type { ChunkRow, Db, TaskRow } from '../../db/schema.ts';
import type { Blobs } from './blobs.ts';
import { LineIndexes } from './line-indexes.ts';

/** With the size of an inline chunk, this bounds what one reader holds: 2 MB. */
const CHUNKS_PER_QUERY = 32;

export interface PlacedRecord extends OutputRecord {
  offset: number;
}

export type TaskOfChunk = Pick<TaskRow, 'serverName' | 'startedAt' | 'dispatchedAt'>;

const selectChunkAt = prepared((db, { taskId, offset }: { taskId: string; offset: number }) =>
  db
    .selectFrom('outputChunks')
    .select('start')
    .where('taskId', '=', taskId)
    .where('start', '<=', offset)
    .orderBy('start', 'desc')
    .limit(1),
);

const selectOfTask = prepared((db, { taskId, after, to }: { taskId: string; after: number; to: number }) =>
  db
    .selectFrom('outputChunks')
    .selectAll()
    .where('taskId', '=', taskId)
    .where('start', '>', after)
    .where('start', '<', to)
    .orderBy('start')
    .limit(CHUNKS_PER_QUERY),
);

const selectOfRun = prepared(
  (db, range: { runId: string; after: number; upTo: number; server: string | undefined }) =>
    db
      .selectFrom('outputChunks')
      .innerJoin('tasks', 'tasks.id', 'taskId')
      .selectAll('outputChunks')
      .select(['serverName', 'startedAt', 'dispatchedAt'])
      .where('outputChunks.runId', '=', range.runId)
      .where('sequence', '>', range.after)
      .where('sequence', '<=', range.upTo)
      .$if(range.server !== undefined, (query) => query.where('serverName', '=', range.server ?? ''))
      .orderBy('sequence')
      .limit(CHUNKS_PER_QUERY),
);

/** Reads output back, a chunk at a time. */
export class StoredOutput {
  readonly indexes = new LineIndexes((taskId) => (from, to) => this.ofTask(taskId, from, to));

  constructor(
    private readonly db: Db,
    private readonly blobs: Blobs,
  ) {}

  /** One task's records between two offsets. */
  async *ofTask(taskId: string, from: number, to: number): AsyncGenerator<PlacedRecord[]> {
    if (from >= to) return;
    const [first] = from > 0 ? await selectChunkAt(this.db, { taskId, offset: from }) : [];
    let after = (first?.start ?? 0) - 1;
    for (let isMore = true; isMore; ) {
      const chunks = await selectOfTask(this.db, { taskId, after, to });
      for (const chunk of chunks) {
        yield await this.recordsOf(chunk, from, to);
        after = chunk.start;
      }
      isMore = chunks.length === CHUNKS_PER_QUERY;
    }
  }

  /** The chunks of a run, or of one server in it, in the order in which they arrived. */
  async *ofRun(
    runId: string,
    range: { after: number; upTo: number },
    server: string | undefined,
  ): AsyncGenerator<ChunkRow & TaskOfChunk> {
    let { after } = range;
    while (after < range.upTo) {
      const chunks = await selectOfRun(this.db, { runId, after, upTo: range.upTo, server });
      yield* chunks;
      after = chunks[CHUNKS_PER_QUERY - 1]?.sequence ?? range.upTo;
    }
  }

  async recordsOf(chunk: ChunkRow, from = 0, to = Infinity): Promise<PlacedRecord[]> {
    const { runId, taskId, start, records, blobPosition, length } = chunk;
    const bytes = records ?? (await this.blobs.read({ runId, name: taskId }, blobPosition ?? 0, length));
    let offset = Math.max(start, from);
    return sliceRecords(decodeRecords(bytes), from - start, to - start).map((record) => {
      offset += record.data.length;
      return { ...record, offset: offset - record.data.length };
    });
  }
}
