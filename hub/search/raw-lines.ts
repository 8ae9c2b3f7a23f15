import { MAX_LINE_BYTES } from '../../shared/output/lines.ts';
import type { Stream } from '../../shared/output/records.ts';
import { KB } from '../../shared/units.ts';

/** The pieces of an overlong line share this much, which is more than the longest text to search for. */
const OVERLAP_BYTES = 16 * KB;
/** V8 maps fresh memory for each large string, which takes several times as long as the search of it. */
const STEP_BYTES = 64 * KB;

export interface RawLines {
  stream: Stream;
  /** Where they start in the task's output. */
  offset: number;
  /** One character for each byte. It ends with a newline, unless it is a piece of an overlong line. */
  raw: string;
}

/** The offsets between which a stream's unfinished line lies. */
export type Span = [stream: Stream, start: number, end: number];

interface Unfinished {
  parts: RawLines[];
  bytes: number;
}

/**
 * Regroups one task's output into lines in the order of `LineSplitter`, by which `drover logs` prints.
 * Unlike that, it knows where each line starts, and no match is lost where it breaks an overlong one.
 */
export class RawLineSplitter {
  private readonly unfinished = new Map<Stream, Unfinished>();

  write(stream: Stream, offset: number, data: Buffer): RawLines[] {
    const lines: RawLines[] = [];
    for (let at = 0; at < data.length; at += STEP_BYTES)
      lines.push(...this.take(stream, offset + at, data.toString('latin1', at, at + STEP_BYTES)));
    return lines;
  }

  /** The last lines, each with the newline that it lacks. */
  flush(): RawLines[] {
    const rest = [...this.unfinished.values()].filter(({ bytes }) => bytes > 0);
    this.unfinished.clear();
    return rest.map((held) => joined(held, '\n'));
  }

  /** To go on elsewhere, `open` each of these streams in a new splitter, and write its part of its span again. */
  spans(): Span[] {
    return [...this.unfinished].map(([stream, { parts }]) => {
      const last = parts.at(-1);
      return [stream, parts[0]?.offset ?? 0, last ? last.offset + last.raw.length : 0];
    });
  }

  /** The order in which streams first appear is that of their last lines. */
  open(stream: Stream): void {
    this.heldOf(stream);
  }

  private take(stream: Stream, offset: number, raw: string): RawLines[] {
    if (stream === 'gap') {
      const skipped = raw.startsWith('\n') ? 1 : 0;
      return [...this.flush(), { stream, offset: offset + skipped, raw: raw.slice(skipped) }];
    }
    const held = this.heldOf(stream);
    const lines: RawLines[] = [];
    const end = raw.lastIndexOf('\n') + 1;
    const start = end > 0 && held.bytes > 0 ? raw.indexOf('\n') + 1 : 0;
    if (start > 0) {
      lines.push(joined(held, raw.slice(0, start)));
      keepLast(held, 0);
    }
    if (end > start) lines.push({ stream, offset: offset + start, raw: raw.slice(start, end) });
    if (end < raw.length) {
      held.parts.push({ stream, offset: offset + end, raw: raw.slice(end) });
      held.bytes += raw.length - end;
    }
    if (held.bytes > MAX_LINE_BYTES) lines.push(...shorten(held));
    return lines;
  }

  private heldOf(stream: Stream): Unfinished {
    const held = this.unfinished.get(stream) ?? { parts: [], bytes: 0 };
    this.unfinished.set(stream, held);
    return held;
  }
}

function joined({ parts }: Unfinished, ending = ''): RawLines {
  const { stream, offset } = parts[0] as RawLines;
  return { stream, offset, raw: parts.map(({ raw }) => raw).join('') + ending };
}

/** Drops what a progress bar has drawn over, or else gives the line so far. */
function shorten(held: Unfinished): RawLines[] {
  const piece = joined(held);
  const lastDrawing = held.bytes - (piece.raw.lastIndexOf('\r', held.bytes - 2) + 1);
  const isRedrawn = lastDrawing <= MAX_LINE_BYTES / 2;
  keepLast(held, isRedrawn ? lastDrawing : OVERLAP_BYTES);
  return isRedrawn ? [] : [piece];
}

function keepLast(held: Unfinished, bytes: number): void {
  let excess = held.bytes - bytes;
  held.bytes = bytes;
  held.parts = held.parts.flatMap(({ stream, offset, raw }) => {
    const cut = Math.min(excess, raw.length);
    excess -= cut;
    return cut < raw.length ? [{ stream, offset: offset + cut, raw: raw.slice(cut) }] : [];
  });
}
