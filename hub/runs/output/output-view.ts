import type { OutputQuery } from '../../../shared/api/output.ts';
import { cleanLines } from '../../../shared/output/clean.ts';
import { LineSplitter, type Lines, MAX_LINE_BYTES } from '../../../shared/output/lines.ts';
import type { Stream } from '../../../shared/output/records.ts';
import type { PlacedRecord, StoredOutput } from './stored-output.ts';

/** What a reader is shown of one record. */
export interface Shown {
  stream: Stream;
  elapsedMs: number;
  offset: number;
  /** Where to go on reading. */
  nextOffset: number;
  content: Buffer | string;
}

/**
 * One reader's way through one task's output, raw or clean, from an offset on.
 * A clean line belongs to the offset at which it ends, so consecutive ranges give each line once, and whole.
 */
export class OutputView {
  offset: number;
  private readonly lines = new LineSplitter();
  private isPrimed: boolean;
  private lastElapsedMs = 0;

  constructor(
    private readonly stored: StoredOutput,
    private readonly taskId: string,
    private readonly selection: Pick<OutputQuery, 'format' | 'stream' | 'offset'>,
  ) {
    this.offset = selection.offset;
    this.isPrimed = selection.format === 'raw';
  }

  async *readTo(end: number): AsyncGenerator<Shown[]> {
    // The line that is unfinished at the first offset began before it.
    const from = this.isPrimed ? this.offset : Math.max(0, this.offset - MAX_LINE_BYTES);
    if (end <= this.offset) return;
    this.isPrimed = true;
    for await (const records of this.stored.ofTask(this.taskId, from, this.offset)) this.show(records);
    for await (const records of this.stored.ofTask(this.taskId, this.offset, end)) {
      const shown = this.show(records);
      if (shown.length > 0) yield shown;
    }
    this.offset = end;
  }

  /** The last lines, if they have no newline. For when no more output will come. */
  rest(): Shown[] {
    const place = { elapsedMs: this.lastElapsedMs, offset: this.offset, nextOffset: this.offset };
    const rest = this.lines.flush();
    return rest.map((lines, index) => ({
      ...place,
      stream: lines.stream,
      content: cleanLines(lines) + (index < rest.length - 1 ? '\n' : ''),
    }));
  }

  private show(records: PlacedRecord[]): Shown[] {
    const { format, stream: wanted } = this.selection;
    return records
      .filter(({ stream }) => !wanted || stream === wanted || stream === 'gap')
      .flatMap(({ stream, elapsedMs, offset, data }): Shown[] => {
        const place = { elapsedMs, offset, nextOffset: offset + data.length };
        this.lastElapsedMs = elapsedMs;
        if (format === 'raw') return [{ ...place, stream, content: data }];
        const clean = (lines: Lines): Shown => ({
          ...place,
          stream: lines.stream,
          content: cleanLines(lines),
        });
        return this.lines.write(stream, data).map(clean);
      });
  }
}
