import type { Outline, OutputLine } from '../../../shared/api/lines.ts';
import type { Level } from '../../../shared/output/levels.ts';
import type { LineRange } from '../../../shared/output/line-ranges.ts';
import { Store } from '../client/store.ts';
import { askLines, askOutline, type TaskKey } from './ask.ts';
import { Pump } from './pump.ts';
import { WINDOW_ROWS } from './rows.ts';

const PAUSE_MS = 30;
/** While output pours in, it is looked at no more often than this. */
const OUTLINE_EVERY_MS = 200;

export interface Lines {
  outline?: Outline | undefined;
  /** By position. Only those in and around the view are kept. */
  byPosition: Map<number, OutputLine & { asOfBytes: number }>;
  error?: Error | undefined;
}

/** How many lines there are, or how many pass the level. */
export function totalOf(outline: Outline | undefined, level: Level | undefined): number {
  return (level ? outline?.entries[level] : outline?.lines) ?? 0;
}

/** Fetches a task's outline as its output grows, and the lines that are in view. */
export class LineSource {
  readonly state: Store<Lines>;
  readonly pump = new Pump(
    (signal) => this.step(signal),
    (error) => this.state.set({ ...this.state.value, error }),
    PAUSE_MS,
  );
  private wanted: number[] = [];
  private isAtEnd = false;
  private outputBytes = 0;
  private outlinedAt = Number.NEGATIVE_INFINITY;

  /** `outline` is one that is known already. */
  constructor(
    private readonly task: TaskKey,
    private readonly level: Level | undefined,
    outline: Outline | undefined,
  ) {
    this.state = new Store<Lines>({ outline, byPosition: new Map() });
  }

  grewTo(outputBytes: number): void {
    this.outputBytes = outputBytes;
    this.pump.wake();
  }

  /** `positions` are in rising order. */
  want(positions: number[], isAtEnd: boolean): void {
    this.wanted = positions;
    this.isAtEnd = isAtEnd;
    this.pump.wake();
  }

  private async step(signal: AbortSignal): Promise<boolean> {
    let { outline, byPosition, error } = this.state.value;
    if (error) this.state.set({ outline, byPosition });
    const isBehind = !outline?.complete || outline.bytes < this.outputBytes;
    if (outline && (await this.fetch(this.wanted, outline, signal)) && !isBehind) return true;
    if (!isBehind || performance.now() < this.outlinedAt + OUTLINE_EVERY_MS) return isBehind;
    this.outlinedAt = performance.now();
    outline = await askOutline(this.task, signal);
    // The new last lines come together with their count, or following would show blank rows between the two.
    const total = totalOf(outline, this.level);
    const count = this.isAtEnd ? Math.min(total, WINDOW_ROWS) : 0;
    const last = Array.from({ length: count }, (_, index) => total - count + index + 1);
    if (!(await this.fetch(last, outline, signal)))
      this.state.set({ byPosition: this.state.value.byPosition, outline });
    return true;
  }

  private async fetch(positions: number[], outline: Outline, signal: AbortSignal): Promise<boolean> {
    const known = this.state.value.byPosition;
    const missing = positions.filter((position) => {
      const line = known.get(position);
      return !line || (line.unfinished && line.asOfBytes !== outline.bytes);
    });
    if (missing.length === 0) return false;
    const { items, next } = await askLines(this.task, asRanges(missing), this.level, signal);
    if (items.length === 0 && next === null) throw new Error('The hub no longer has these lines.');
    const kept = new Set([...positions, ...this.wanted]);
    const byPosition = new Map([...known].filter(([position]) => kept.has(position)));
    for (const line of items) byPosition.set(line.position, { ...line, asOfBytes: outline.bytes });
    this.state.set({ outline, byPosition });
    return true;
  }
}

function asRanges(positions: number[]): LineRange[] {
  const ranges: LineRange[] = [];
  for (const position of positions) {
    const last = ranges.at(-1);
    if (last?.[1] === position - 1) last[1] = position;
    else ranges.push([position, position]);
  }
  return ranges;
}
