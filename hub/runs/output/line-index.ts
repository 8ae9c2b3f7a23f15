import type { Outline } from '../../../shared/api/lines.ts';
import { LEVELS, type Level } from '../../../shared/output/levels.ts';
import { MAX_LINE_BYTES } from '../../../shared/output/lines.ts';
import type { OutputRecord } from '../../../shared/output/records.ts';
import { KB, MB } from '../../../shared/units.ts';
import { isUnremarkable, Landmarks } from './landmarks.ts';
import { countOf, LineWalk, type Mark, START, type Tally } from './line-walk.ts';

/** How much is scanned between two chances to give way. */
const STEP_BYTES = MAX_LINE_BYTES;
/** Fetching even the smallest chunk takes as long as scanning this much. */
const LEAST_STEP_COST = 4 * KB;
const FIRST_STRIDE = 256 * KB;
/** Beyond this, every other mark goes. */
const MARKS_BYTES = 2 * MB;
/** Roughly what the objects take. */
const MARK_BYTES = 400;
const LANDMARKS_BYTES = 256 * KB;

/** A task's records between two offsets, a chunk at a time. */
export type ReadRecords = (from: number, to: number) => AsyncIterable<OutputRecord[]>;

/** One request's share of the hub. */
export interface Pace {
  /** Call it often. It throws once the caller has gone. */
  giveWay(): Promise<void>;
  /** Whether it is time to answer with what there is. */
  isLate(): boolean;
}

/**
 * Where a task's lines are: a mark about every 256 KB, from which a reader walks on.
 * It is built when someone first reads by line, and grows with the output, so storing output pays nothing for it.
 */
export class LineIndex {
  private readonly walk = new LineWalk(START);
  private readonly landmarks = new Landmarks();
  private marks = [START];
  private marksBytes = 0;
  private stride = FIRST_STRIDE;
  private sinceMark = 0;
  private growing: Promise<unknown> = Promise.resolve();

  constructor(private readonly read: ReadRecords) {}

  /** How far it reaches. */
  get offset(): number {
    return this.walk.offset;
  }

  get tally(): Tally {
    return this.walk;
  }

  /** The memory that it may take. */
  get weight(): number {
    return this.marksBytes + LANDMARKS_BYTES;
  }

  /** Scans on towards `end`, until it is late or `isEnough`. Requests take turns, and each gains from the others. */
  grow(end: number, pace: Pace, isEnough = (): boolean => false): Promise<void> {
    if (this.offset >= end || isEnough()) return Promise.resolve();
    const turn = this.growing.then(async () => {
      for await (const step of this.steps(this.offset, end)) {
        this.take(step);
        if (isEnough() || pace.isLate()) return;
        await pace.giveWay();
      }
    });
    this.growing = turn.catch(() => {});
    return turn;
  }

  /** The last mark before that line has ended. With a level, only entries that pass it are counted. */
  markBefore(position: number, level: Level | undefined): Mark {
    let [low, high] = [0, this.marks.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (countOf(this.marks[middle] as Mark, level) < position) low = middle;
      else high = middle - 1;
    }
    return this.marks[low] as Mark;
  }

  /** `outputBytes` is how much the task has. */
  outline(outputBytes: number): Outline {
    const complete = this.offset >= outputBytes;
    const end = new LineWalk(this.walk.mark());
    if (complete) end.finish(() => {});
    return {
      bytes: this.offset,
      complete,
      lines: end.lines,
      unfinished: end.lines - this.walk.lines,
      entries: Object.fromEntries(LEVELS.map((level) => [level, countOf(end, level)])) as Outline['entries'],
      ...this.landmarks.found(),
    };
  }

  async *steps(from: number, to: number): AsyncGenerator<OutputRecord[]> {
    let offset = from;
    for await (const records of this.read(from, to)) {
      let step: OutputRecord[] = [];
      let stepStart = offset;
      for (const { stream, elapsedMs, data } of records) {
        for (let at = 0; at < data.length; at += STEP_BYTES) {
          const part = data.subarray(at, at + STEP_BYTES);
          step.push({ stream, elapsedMs, data: part });
          offset += part.length;
          if (offset - stepStart < STEP_BYTES) continue;
          yield step;
          step = [];
          stepStart = offset;
        }
      }
      if (step.length > 0) yield step;
    }
    if (offset < to) throw Object.assign(new Error('the output has been deleted'), { code: 'ENOENT' });
  }

  private take(step: OutputRecord[]): void {
    const before = this.offset;
    for (const record of step) this.walk.write(record, this.landmarks.see, isUnremarkable);
    this.sinceMark += Math.max(this.offset - before, LEAST_STEP_COST);
    if (this.sinceMark < this.stride) return;
    this.sinceMark = 0;
    const mark = this.walk.mark();
    // Within one long line, only the last mark is of any use.
    if (this.marks.length > 1 && this.marks.at(-1)?.lines === mark.lines)
      this.marksBytes -= weightOf(this.marks.pop() as Mark);
    this.marks.push(mark);
    this.marksBytes += weightOf(mark);
    if (this.marksBytes <= MARKS_BYTES) return;
    this.marks = this.marks.filter((_, index) => index % 2 === 0);
    this.marksBytes = this.marks.reduce((sum, each) => sum + weightOf(each), 0);
    this.stride *= 2;
  }
}

function weightOf({ held }: Mark): number {
  return held.reduce((sum, { raw }) => sum + raw.length, MARK_BYTES);
}
