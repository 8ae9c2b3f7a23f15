import { LINE_LIMITS } from '../../../shared/output/line-limits.ts';
import { Store } from '../client/store.ts';
import { askMatches, type TaskKey, type Wanted } from './ask.ts';
import { Pump } from './pump.ts';

const PAUSE_MS = 100;
/** Beyond this, a stretch keeps only its count. */
const MOST_LISTED_STRETCHES = 100;

/** Lines that have been searched and hold matches. `items` are the positions of some, from the match `skip` on. */
interface Stretch {
  first: number;
  last: number;
  count: number;
  skip: number;
  items: number[];
}

interface Extent {
  total: number;
  /** The lines after this can still change. */
  settled: number;
  bytes: number;
}

export interface Finds {
  count: number;
  /** The output has been searched to its end, at least once. */
  isDone: boolean;
  /** `index` counts from 0. A new object is a new move. */
  current?: { index: number; position: number } | undefined;
  error?: Error | undefined;
}

/** One search through a task's output. It counts every match, holds few, and goes on as the output grows. */
export class Finder {
  readonly state = new Store<Finds>({ count: 0, isDone: false });
  readonly pump = new Pump(
    (signal) => this.step(signal),
    (error) => this.state.set({ ...this.state.value, error }),
    PAUSE_MS,
  );
  private readonly stretches: Stretch[] = [];
  private unsettled: Stretch[] = [];
  private unsettledAsOf = -1;
  private searched = 0;
  private extent: Extent | undefined;
  private wantedIndex: number | undefined;

  /** With `goesToFirst`, it moves to the first match as soon as there is one. */
  constructor(
    private readonly task: TaskKey,
    readonly wanted: Wanted,
    goesToFirst: boolean,
  ) {
    if (goesToFirst) this.wantedIndex = 0;
  }

  cover(extent: Extent): void {
    this.extent = extent;
    this.pump.wake();
  }

  /** It wraps round at both ends. */
  move(by: 1 | -1): void {
    const { count, current } = this.state.value;
    if (count === 0) return;
    const from = this.wantedIndex ?? current?.index ?? (by > 0 ? -1 : 0);
    this.wantedIndex = (from + by + count) % count;
    if (!this.arrive()) this.pump.wake();
  }

  private async step(signal: AbortSignal): Promise<boolean> {
    const place = this.wantedPlace();
    if (place) {
      if (!this.arrive()) await this.list(place.stretch, place.within, signal);
      return true;
    }
    if (!this.extent) return false;
    const { total, settled, bytes } = this.extent;
    const isBehind = this.searched < settled;
    if (!isBehind && this.unsettledAsOf === bytes) return false;
    const found = await this.search(this.searched + 1, isBehind ? settled : total, signal);
    if (isBehind) this.add(found);
    else this.unsettledAsOf = bytes;
    this.unsettled = isBehind ? [] : [found];
    const count = [...this.stretches, ...this.unsettled].reduce((sum, each) => sum + each.count, 0);
    const isDone = this.state.value.isDone || (this.searched >= settled && (!isBehind || settled === total));
    this.state.set({ current: this.state.value.current, count, isDone });
    this.arrive();
    return true;
  }

  private async search(first: number, last: number, signal: AbortSignal): Promise<Stretch> {
    if (first > last) return { first, last, count: 0, skip: 0, items: [] };
    const page = await askMatches(this.task, { ...this.wanted, range: [first, last] }, signal);
    return { first, last: page.next === null ? last : page.next - 1, skip: 0, ...page };
  }

  private add(found: Stretch): void {
    this.searched = found.last;
    if (found.count === 0) return;
    const isListed = this.stretches.length < MOST_LISTED_STRETCHES;
    const before = this.stretches.at(-1);
    const count = (before?.count ?? 0) + found.count;
    if (before && count <= LINE_LIMITS.matchesPerPage) {
      const isWhole = isListed && before.items.length === before.count;
      Object.assign(before, {
        last: found.last,
        count,
        items: before.items.concat(isWhole ? found.items : []),
      });
    } else this.stretches.push(isListed ? found : { ...found, items: [] });
  }

  private wantedPlace(): { stretch: Stretch; within: number } | undefined {
    let within = this.wantedIndex;
    if (within === undefined) return undefined;
    for (const stretch of [...this.stretches, ...this.unsettled]) {
      if (within < stretch.count) return { stretch, within };
      within -= stretch.count;
    }
    return undefined;
  }

  /** Makes the wanted match the current one, if its position is known. */
  private arrive(): boolean {
    const place = this.wantedPlace();
    const position = place?.stretch.items[place.within - place.stretch.skip];
    if (position === undefined || this.wantedIndex === undefined) return false;
    const current = { index: this.wantedIndex, position };
    this.wantedIndex = undefined;
    this.state.set({ ...this.state.value, current, error: undefined });
    return true;
  }

  /** Fetches the positions on both sides of one match. */
  private async list(stretch: Stretch, within: number, signal: AbortSignal): Promise<void> {
    const skip = Math.max(0, within - LINE_LIMITS.matchesPerPage / 2);
    const items: number[] = [];
    let passed = 0;
    for (let first: number | null = stretch.first; first !== null && skip + items.length <= within; ) {
      const query = { ...this.wanted, skip: Math.max(0, skip - passed) };
      const page = await askMatches(this.task, { ...query, range: [first, stretch.last] }, signal);
      items.push(...page.items);
      passed += page.count;
      first = page.next;
    }
    Object.assign(stretch, { skip, items });
    if (skip + items.length <= within) throw new Error('The output has changed. Search again.');
    this.arrive();
  }
}
