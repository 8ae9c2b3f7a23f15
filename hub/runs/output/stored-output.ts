import { decodeRecords, type OutputRecord, sliceRecords } from '../../../shared/output/records.ts';
import type { ChunkRow, Db, TaskRow } from '../../db/schema.ts';
import type { Blobs } from './blobs.ts';

/** With the size of an inline chunk, this bounds what one reader holds: 2 MB. */
const CHUNKS_PER_QUERY = 32;

export interface PlacedRecord extends OutputRecord {
  offset: number;
}

export type TaskOfChunk = Pick<TaskRow, 'serverName' | 'startedAt' | 'dispatchedAt'>;

/** Reads output back, a chunk at a time. */
export class StoredOutput {
  constructor(
    private readonly db: Db,
    private readonly blobs: Blobs,
  ) {}

  /** One task's records between two offsets. */
  async *ofTask(taskId: string, from: number, to: number): AsyncGenerator<PlacedRecord[]> {
    if (from >= to) return;
    const ofTask = this.db.selectFrom('outputChunks').where('taskId', '=', taskId);
    const first = await ofTask
      .select('start')
      .where('start', '<=', from)
      .orderBy('start', 'desc')
      .limit(1)
      .executeTakeFirst();
    let after = (first?.start ?? 0) - 1;
    for (let isMore = true; isMore; ) {
      const page = ofTask.selectAll().where('start', '>', after).where('start', '<', to);
      const chunks = await page.orderBy('start').limit(CHUNKS_PER_QUERY).execute();
      for (const chunk of chunks) {
        yield await this.recordsOf(chunk, from, to);
        after = chunk.start;
      }
      isMore = chunks.length === CHUNKS_PER_QUERY;
    }
  }

  /** The chunks of a run, or of one task in it, in the order in which they arrived. */
  async *ofRun(
    runId: string,
    range: { after: number; upTo: number },
    taskId: string | undefined,
  ): AsyncGenerator<ChunkRow & TaskOfChunk> {
    let { after } = range;
    while (after < range.upTo) {
      const chunks = await this.db
        .selectFrom('outputChunks')
        .innerJoin('tasks', 'tasks.id', 'taskId')
        .selectAll('outputChunks')
        .select(['serverName', 'startedAt', 'dispatchedAt'])
        .where('outputChunks.runId', '=', runId)
        .where('sequence', '>', after)
        .where('sequence', '<=', range.upTo)
        .$if(taskId !== undefined, (query) => query.where('taskId', '=', taskId ?? ''))
        .orderBy('sequence')
        .limit(CHUNKS_PER_QUERY)
        .execute();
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
