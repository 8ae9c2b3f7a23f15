import { SECOND } from '../../shared/units.ts';
import { ApiError } from '../api-error.ts';

const MAX_WATCHERS = 10_000;
const TROUBLE_LASTS_MS = 30 * SECOND;

/** One client's interest in one run. A change that comes while the client is busy is not missed. */
export interface Watch {
  /** Resolves when the run has changed since the last call, the time is up, or the watch is over. */
  next(timeoutMs: number): Promise<'changed' | 'quiet' | 'over'>;
  close(): void;
}

/** Wakes the requests that are waiting on a run. They read what changed from the database. */
export class Watchers {
  private readonly byRun = new Map<string, Set<() => void>>();
  private count = 0;
  private isClosed = false;
  private lastTrouble: { message: string; at: number } | undefined;

  /** Why the hub has lately been unable to store results, if it has. */
  get trouble(): string | undefined {
    return this.lastTrouble && Date.now() - this.lastTrouble.at < TROUBLE_LASTS_MS
      ? this.lastTrouble.message
      : undefined;
  }

  reportTrouble(message: string): void {
    const isNew = this.trouble !== message;
    this.lastTrouble = { message, at: Date.now() };
    if (isNew) this.notify(this.byRun.keys());
  }

  notify(runIds: Iterable<string>): void {
    for (const runId of runIds) {
      for (const wake of this.byRun.get(runId) ?? []) wake();
    }
  }

  /** Call it before answering, so that a refusal is still an ordinary error. */
  requireRoom(): void {
    if (this.count < MAX_WATCHERS) return;
    throw new ApiError(
      503,
      'OVERLOADED',
      `${MAX_WATCHERS} clients are following runs already. Try again shortly.`,
    );
  }

  watch(runId: string, clientLeft: AbortSignal): Watch {
    let hasChanged = false;
    let resume: (() => void) | undefined;
    const wake = (): void => {
      hasChanged = true;
      resume?.();
    };
    const wakers = this.byRun.get(runId) ?? new Set();
    this.byRun.set(runId, wakers.add(wake));
    this.count++;
    clientLeft.addEventListener('abort', wake);
    const isOver = (): boolean => this.isClosed || clientLeft.aborted;
    return {
      next: async (timeoutMs) => {
        if (!hasChanged && !isOver()) {
          let timer: NodeJS.Timeout | undefined;
          await new Promise<void>((resolve) => {
            resume = resolve;
            timer = setTimeout(resolve, timeoutMs);
          });
          clearTimeout(timer);
        }
        const outcome = isOver() ? 'over' : hasChanged ? 'changed' : 'quiet';
        hasChanged = false;
        return outcome;
      },
      close: () => {
        clientLeft.removeEventListener('abort', wake);
        if (wakers.delete(wake)) this.count--;
        if (this.byRun.get(runId)?.size === 0) this.byRun.delete(runId);
      },
    };
  }

  close(): void {
    this.isClosed = true;
    this.notify(this.byRun.keys());
  }
}
