import type { Fold, Outline } from '../../../shared/api/lines.ts';
import { LINE_LIMITS } from '../../../shared/output/line-limits.ts';
import { parseStructured, type StructuredLine } from '../../../shared/output/structured.ts';
import { NO_LEVEL, type RawLine, textOf } from './line-walk.ts';

const LEAST_REPEATS = 10;
const LEAST_FRAMES = 3;
const NAME_LENGTH = 200;
const PYTHON_TRACEBACK = 'Traceback (most recent call last):';
/** Of Node and Java. */
const STACK_FRAME = /^\s+at \S/;
const SPACE = 0x20;
const TAB = 0x09;

type Found = Pick<Outline, 'folds' | 'hasMoreFolds' | 'progress' | 'firstGap' | 'cutLines' | 'stderrLines'>;

/** Whether a line that starts with this byte is no part of a stack trace. */
export function isUnremarkable(first: number): boolean {
  return first !== SPACE && first !== TAB && first !== PYTHON_TRACEBACK.charCodeAt(0);
}

/**
 * Notes what is worth finding again among a task's lines. It is shown each line once, in order.
 * Unremarkable ones may be left out, if a line of the same stream follows.
 */
export class Landmarks {
  private readonly folds: Record<Fold['kind'], Fold[]> = { part: [], traceback: [], repeat: [] };
  private readonly openParts = new Map<string, Fold>();
  private hasMoreFolds = false;
  private firstGap: number | null = null;
  private cutLines = 0;
  private stderrLines = 0;
  private progress: Outline['progress'] = null;
  /** Only the last of many matters, so it is parsed when it is asked for. */
  private unreadProgress: RawLine | undefined;
  /** The first of the equal lines that have come last. */
  private repeated: RawLine | undefined;
  private trace: { first: number; isPython: boolean } | undefined;
  private lines = 0;

  readonly see = (line: RawLine): void => {
    const { raw, number } = line;
    if (number > this.lines + 1) {
      this.keep(this.repeatSoFar());
      this.keep(this.traceSoFar());
      this.repeated = this.trace = undefined;
    }
    if (raw !== this.repeated?.raw || line.stream !== this.repeated.stream || line.cutBytes > 0) {
      this.keep(this.repeatSoFar());
      this.repeated = line;
    }
    this.seeTrace(line);
    if (line.severity !== NO_LEVEL) this.seeEntry(line);
    if (line.stream === 'gap') this.firstGap ??= number;
    if (line.stream === 'stderr') this.stderrLines += number - this.lines;
    if (line.cutBytes > 0) this.cutLines++;
    this.lines = number;
  };

  found(): Found {
    const entry = this.unreadProgress && parseStructured(textOf(this.unreadProgress));
    if (entry?.progress) this.progress = { ...entry.progress, message: entry.message.slice(0, NAME_LENGTH) };
    this.unreadProgress = undefined;
    for (const part of this.openParts.values()) part.last = this.lines;
    const { hasMoreFolds, progress, firstGap, cutLines, stderrLines } = this;
    const folds = [...Object.values(this.folds).flat(), this.traceSoFar(), this.repeatSoFar()]
      .filter((fold) => fold !== undefined)
      .filter(({ first, last }) => last > first)
      .sort((a, b) => a.first - b.first);
    return { folds, hasMoreFolds, progress, firstGap, cutLines, stderrLines };
  }

  private seeTrace({ raw, number }: RawLine): void {
    const first = raw.charCodeAt(0);
    const isIndented = first === SPACE || first === TAB;
    if (this.trace && isIndented && (this.trace.isPython || STACK_FRAME.test(raw))) return;
    this.keep(this.traceSoFar());
    if (isIndented && number > 1 && STACK_FRAME.test(raw))
      this.trace = { first: number - 1, isPython: false };
    else this.trace = raw.startsWith(PYTHON_TRACEBACK) ? { first: number, isPython: true } : undefined;
  }

  private seeEntry(line: RawLine): void {
    if (line.raw.includes('"progress"') && line.raw.includes('"total"')) this.unreadProgress = line;
    if (!line.raw.includes('"event"')) return;
    const entry = parseStructured(textOf(line));
    if (entry?.event === 'started') this.startPart(entry, line.number);
    else if (entry?.event === 'finished' || entry?.event === 'failed') this.endPart(entry, line.number);
  }

  private startPart(entry: StructuredLine, number: number): void {
    // The one before it never said that it had ended.
    const earlier = this.openParts.get(nameOf(entry));
    if (earlier) earlier.last = number - 1;
    this.openParts.delete(nameOf(entry));
    const part: Fold = { kind: 'part', first: number, last: number };
    if (this.keep(part)) this.openParts.set(nameOf(entry), part);
  }

  private endPart(entry: StructuredLine, number: number): void {
    const part = this.openParts.get(nameOf(entry));
    if (part) Object.assign(part, { last: number, outcome: entry.event, seconds: entry.seconds });
    this.openParts.delete(nameOf(entry));
  }

  private repeatSoFar(): Fold | undefined {
    const first = this.repeated?.number ?? this.lines;
    return this.lines - first + 1 >= LEAST_REPEATS ? { kind: 'repeat', first, last: this.lines } : undefined;
  }

  private traceSoFar(): Fold | undefined {
    if (!this.trace) return undefined;
    const { first, isPython } = this.trace;
    const isLong = this.lines - first >= (isPython ? 1 : LEAST_FRAMES);
    return isLong ? { kind: 'traceback', first, last: this.lines } : undefined;
  }

  private keep(fold: Fold | undefined): boolean {
    if (!fold) return false;
    const hasRoom = this.folds[fold.kind].length < LINE_LIMITS.foldsOfEachKind;
    if (hasRoom) this.folds[fold.kind].push(fold);
    else this.hasMoreFolds = true;
    return hasRoom;
  }
}

function nameOf({ logger, message }: StructuredLine): string {
  return JSON.stringify([logger?.slice(0, NAME_LENGTH), message.slice(0, NAME_LENGTH)]);
}
