import { MB } from '../../../shared/units.ts';
import { LineIndex, type ReadRecords } from './line-index.ts';

const CACHE_BYTES = 32 * MB;

/** The indexes of the tasks that were read last. One that is dropped is built again when it is needed. */
export class LineIndexes {
  private readonly indexes = new Map<string, LineIndex>();

  constructor(private readonly readerOf: (taskId: string) => ReadRecords) {}

  of(taskId: string): LineIndex {
    const index = this.indexes.get(taskId) ?? new LineIndex(this.readerOf(taskId));
    this.indexes.delete(taskId);
    let bytes = index.weight;
    for (const { weight } of this.indexes.values()) bytes += weight;
    for (const [id, { weight }] of this.indexes) {
      if (bytes <= CACHE_BYTES) break;
      this.indexes.delete(id);
      bytes -= weight;
    }
    this.indexes.set(taskId, index);
    return index;
  }
}
