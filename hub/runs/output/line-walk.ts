import { cleanLines } from '../../../shared/output/clean.ts';
import { LEVELS, type Level } from '../../../shared/output/levels.ts';
import { MAX_LINE_BYTES } from '../../../shared/output/lines.ts';
import type { OutputRecord, Stream } from '../../../shared/output/records.ts';
import { parseStructured, STRUCTURED_MARKER } from '../../../shared/output/structured.ts';
import { PLAIN, type Style, styleAfter } from '../../../shared/output/styles.ts';

export const NO_LEVEL = -1;
/** How Drover's own writers begin an entry, so that most need no parsing. */
const USUAL_START = /^\{"drover":1, ?"level": ?"(\w+)", ?"message"/;
const BRACE = 0x7b;
const ESCAPE = 0x1b;

export interface RawLine {
  number: number;
  stream: Stream;
  /** When it ended. */
  elapsedMs: number;
  /** One character for each byte, without the newline. */
  raw: string;
  /** What it has beyond `raw`. */
  cutBytes: number;
  /** The one in which it starts. */
  style: Style;
  /** An index into `LEVELS`, or `NO_LEVEL`. */
  severity: number;
}

/** A stream's line that has not ended yet. */
type Held = Pick<RawLine, 'stream' | 'elapsedMs' | 'raw' | 'cutBytes' | 'style'>;

export interface Tally {
  lines: number;
  /** For each level: how many entries have it, or a more severe one. */
  entries: number[];
}

/** A place in a task's output, with all that is needed to go on from there. */
export interface Mark extends Tally {
  offset: number;
  /** In the order in which their streams first appeared, which is that of the last lines. */
  held: Held[];
}

export const START: Mark = { offset: 0, lines: 0, entries: LEVELS.map(() => 0), held: [] };

export type Visit = (line: RawLine) => void;

/** How many lines have ended, or with a level, how many entries that pass it. */
export function countOf({ lines, entries }: Tally, level: Level | undefined): number {
  return level ? (entries[LEVELS.indexOf(level)] ?? 0) : lines;
}

export function textOf({ stream, raw }: Pick<RawLine, 'stream' | 'raw'>): string {
  return cleanLines({ stream, data: Buffer.from(raw, 'latin1') });
}

/** Numbers a task's lines in the order in which they end, as a search does. It can start from any mark. */
export class LineWalk implements Tally {
  offset: number;
  lines: number;
  readonly entries: number[];
  private readonly held: Map<Stream, Held>;

  constructor(from: Mark) {
    this.offset = from.offset;
    this.lines = from.lines;
    this.entries = [...from.entries];
    this.held = new Map(from.held.map((held) => [held.stream, { ...held }]));
  }

  /** With `mayPass`, a line that is unlike both its neighbours may be only counted, if that allows its first byte. */
  write({ stream, elapsedMs, data }: OutputRecord, visit: Visit, mayPass?: (first: number) => boolean): void {
    const raw = data.toString('latin1');
    this.offset += data.length;
    // What follows a gap does not continue the line before it. The gap's own first newline ends that line.
    if (stream === 'gap') this.finish(visit);
    const held = this.held.get(stream) ?? { stream, elapsedMs, raw: '', cutBytes: 0, style: PLAIN };
    this.held.set(stream, held);
    held.elapsedMs = elapsedMs;
    const hasCodes = data.includes(ESCAPE);
    const mayHaveCodes = hasCodes || held.raw !== '';
    let start = stream === 'gap' && raw.startsWith('\n') ? 1 : 0;
    for (let end = raw.indexOf('\n', start); end >= 0; end = raw.indexOf('\n', start)) {
      extend(held, raw.slice(start, end));
      this.end(held, visit);
      if (mayHaveCodes) held.style = styleAfter(held.style, held.raw);
      held.raw = '';
      held.cutBytes = 0;
      start = mayPass && !hasCodes && end > 0 ? this.pass(raw, end + 1, mayPass) : end + 1;
    }
    if (start < raw.length) extend(held, raw.slice(start));
  }

  /** Ends the lines that have no newline. */
  finish(visit: Visit): void {
    for (const held of this.held.values()) if (held.raw !== '') this.end(held, visit);
    this.held.clear();
  }

  mark(): Mark {
    const { offset, lines, entries } = this;
    // Copies, so that a few bytes do not keep a large string alive.
    const held = [...this.held.values()].map((each) => ({
      ...each,
      raw: Buffer.from(each.raw, 'latin1').toString('latin1'),
    }));
    return { offset, lines, entries: [...entries], held };
  }

  /** Returns where the next line to visit starts. Lines whose last bytes differ are sure to be unlike. */
  private pass(raw: string, from: number, mayPass: (first: number) => boolean): number {
    let start = from;
    for (let end = raw.indexOf('\n', start); end > start; this.lines++) {
      const first = raw.charCodeAt(start);
      const last = raw.charCodeAt(end - 1);
      if (first === BRACE || !mayPass(first) || last === raw.charCodeAt(start - 2)) break;
      const next = raw.indexOf('\n', end + 1);
      if (next < 0 || last === raw.charCodeAt(next - 1)) break;
      start = end + 1;
      end = next;
    }
    return start;
  }

  private end({ stream, elapsedMs, raw, cutBytes, style }: Held, visit: Visit): void {
    const severity = raw.charCodeAt(0) === BRACE ? severityOf(raw) : NO_LEVEL;
    for (let each = 0; each <= severity; each++) this.entries[each] = (this.entries[each] ?? 0) + 1;
    visit({ number: ++this.lines, stream, elapsedMs, raw, cutBytes, style, severity });
  }
}

/** Of an overlong line it keeps the last drawing, and of that the start. */
function extend(held: Held, more: string): void {
  if (held.cutBytes > 0 && !held.raw.endsWith('\r') && !more.includes('\r')) {
    held.cutBytes += more.length;
    return;
  }
  held.raw += more;
  if (held.raw.length <= MAX_LINE_BYTES) return;
  let end = held.raw.length;
  while (held.raw[end - 1] === '\r') end--;
  const start = held.raw.lastIndexOf('\r', end - 1) + 1;
  const keptEnd = Math.min(end, start + MAX_LINE_BYTES);
  held.cutBytes = (start > 0 ? 0 : held.cutBytes) + end - keptEnd;
  // A last return stays, since what comes next draws over the line.
  held.raw = held.raw.slice(start, keptEnd) + (end < held.raw.length ? '\r' : '');
}

function severityOf(raw: string): number {
  if (!raw.startsWith(STRUCTURED_MARKER)) return NO_LEVEL;
  const level = USUAL_START.exec(raw)?.[1] ?? parseStructured(textOf({ stream: 'stdout', raw }))?.level;
  return LEVELS.indexOf(level as Level);
}
