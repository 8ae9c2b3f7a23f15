import { HOUR, SECOND } from '../../shared/units.ts';

const AFTER_ERROR_MS = 5 * SECOND;

/** Does some work when it is due, never twice at once, and costs nothing in between. */
export class Alarm {
  private timer: NodeJS.Timeout | undefined;
  private dueAt = Infinity;
  private working: Promise<void> | undefined;
  private isClosed = false;

  /** `work` returns the time at which it is next needed, which may be `Infinity`. */
  constructor(
    private readonly work: () => Promise<number>,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** An earlier time that is set already stays. */
  ringIn(delayMs: number): void {
    // A longer wait is looked at again, in case the clock has been set meanwhile.
    const dueAt = performance.now() + Math.min(delayMs, HOUR);
    if (this.isClosed || delayMs === Infinity || dueAt >= this.dueAt) return;
    this.dueAt = dueAt;
    if (!this.working) this.arm();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.timer);
    await this.working;
  }

  private arm(): void {
    clearTimeout(this.timer);
    if (this.isClosed || this.dueAt === Infinity) return;
    this.timer = setTimeout(
      () => {
        this.dueAt = Infinity;
        this.working = this.ring();
      },
      Math.max(0, this.dueAt - performance.now()),
    );
  }

  private async ring(): Promise<void> {
    const nextAt = await this.work().catch((error) => {
      this.onError(error);
      return Date.now() + AFTER_ERROR_MS;
    });
    this.ringIn(nextAt - Date.now());
    this.working = undefined;
    this.arm();
  }
}
