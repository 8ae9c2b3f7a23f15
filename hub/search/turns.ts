import { setImmediate as nextTurn } from 'node:timers/promises';
import { ApiError } from '../api-error.ts';

const MAX_SEARCHES = 8;
/** Less than all, so that one caller cannot keep the others out. */
const MAX_SEARCHES_PER_CALLER = 4;
const SLICE_MS = 2;

/** Searches share the hub's one thread. However many there are, other work has its turn after each slice. */
export class Turns {
  private readonly callers: string[] = [];
  private queue: Promise<void> = Promise.resolve();

  /** `work` must call `giveWay` often. */
  async take<Result>(
    callerId: string,
    work: (giveWay: () => Promise<void>) => Promise<Result>,
  ): Promise<Result> {
    this.requireRoom(callerId);
    this.callers.push(callerId);
    let sliceEnd = performance.now() + SLICE_MS;
    try {
      return await work(async () => {
        if (performance.now() < sliceEnd) return;
        this.queue = this.queue.then(() => nextTurn());
        await this.queue;
        sliceEnd = performance.now() + SLICE_MS;
      });
    } finally {
      this.callers.splice(this.callers.indexOf(callerId), 1);
    }
  }

  private requireRoom(callerId: string): void {
    const refuse = (why: string): ApiError => new ApiError(503, 'OVERLOADED', `${why} Try again shortly.`);
    if (this.callers.filter((id) => id === callerId).length >= MAX_SEARCHES_PER_CALLER)
      throw refuse(`You have ${MAX_SEARCHES_PER_CALLER} searches under way already.`);
    if (this.callers.length >= MAX_SEARCHES) throw refuse(`${MAX_SEARCHES} searches are under way already.`);
  }
}
