import { setImmediate as nextTurn } from 'node:timers/promises';
import { ApiError } from '../../api-error.ts';

const SLICE_MS = 2;

export interface TurnLimits {
  /** What they are called in a refusal, such as `searches`. */
  name: string;
  most: number;
  /** Less than all, so that one caller cannot keep the others out. */
  mostPerCaller: number;
}

/** Scans of output share the hub's one thread. However many there are, other work has its turn after each slice. */
export class Turns {
  private readonly callers: string[] = [];
  private queue: Promise<void> = Promise.resolve();

  constructor(private readonly limits: TurnLimits) {}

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
    const { name, most, mostPerCaller } = this.limits;
    const refuse = (why: string): ApiError => new ApiError(503, 'OVERLOADED', `${why} Try again shortly.`);
    if (this.callers.filter((id) => id === callerId).length >= mostPerCaller)
      throw refuse(`You have ${mostPerCaller} ${name} under way already.`);
    if (this.callers.length >= most) throw refuse(`${most} ${name} are under way already.`);
  }
}
