const AFTER_FAILURE_MS = 1000;

/** Runs a step again and again while it has work, one at a time, so that news which comes quickly is taken together. */
export class Pump {
  private life: AbortController | undefined;
  private isBusy = false;
  private isDue = false;

  /** `step` says whether it did anything. After a failure, nothing runs until the next `wake`. */
  constructor(
    private readonly step: (signal: AbortSignal) => Promise<boolean>,
    private readonly onError: (error: Error) => void,
    private readonly pauseMs: number,
  ) {}

  /** Returns the function that stops it. */
  start(): () => void {
    const life = new AbortController();
    this.life = life;
    this.wake();
    return () => life.abort();
  }

  wake(): void {
    this.isDue = true;
    if (!this.isBusy) void this.run();
  }

  private async run(): Promise<void> {
    this.isBusy = true;
    while (this.isDue && this.life && !this.life.signal.aborted) {
      const { signal } = this.life;
      this.isDue = false;
      let paused = sleep(this.pauseMs);
      try {
        if (!(await this.step(signal))) continue;
        this.isDue = true;
      } catch (error) {
        if (signal.aborted) continue;
        this.onError(error as Error);
        paused = sleep(AFTER_FAILURE_MS);
      }
      await paused;
    }
    this.isBusy = false;
  }
}

function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
