import { ApiError } from '../api-error.ts';
import type { Db } from '../db/schema.ts';
import { Turn } from './turn.ts';

/** It may be tried twice, so it changes nothing but the database, and leaves the rest to `afterCommit`. */
export type Work<Result> = (turn: Turn) => Promise<Result>;

interface Entry {
  work: Work<unknown>;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

const MAX_WORK_PER_TURN = 500;
/** Several for each of the largest fleet's servers, which all reconnect at once after a restart. */
const MAX_WAITING = 50_000;

export interface LedgerHooks {
  /** Draws the consequences of a turn's work, inside the same transaction. */
  beforeCommit(turn: Turn): Promise<void>;
  onCommit(turn: Turn): void;
  onFailure(error: unknown): void;
}

/**
 * The one writer of runs and tasks. Work that arrives together shares a transaction,
 * and so one sync of the disk, and no two pieces of work ever interleave.
 */
export class Ledger {
  private readonly waiting: Entry[] = [];
  private draining: Promise<void> | undefined;

  constructor(
    private readonly db: Db,
    private readonly hooks: LedgerHooks,
  ) {}

  /** Resolves once the work and its consequences are on the disk. */
  commit<Result>(work: Work<Result>): Promise<Result> {
    if (this.waiting.length >= MAX_WAITING) {
      return Promise.reject(
        new ApiError(503, 'OVERLOADED', 'The hub has too much to do. Try again shortly.'),
      );
    }
    return new Promise((resolve, reject) => {
      this.waiting.push({ work, resolve: resolve as Entry['resolve'], reject });
      this.draining ??= this.drain();
    });
  }

  async idle(): Promise<void> {
    while (this.draining) await this.draining;
  }

  private async drain(): Promise<void> {
    do {
      // Lets the requests and reports that are ready now join this turn.
      await new Promise(setImmediate);
      await this.take(this.waiting.splice(0, MAX_WORK_PER_TURN));
    } while (this.waiting.length > 0);
    this.draining = undefined;
  }

  private async take(entries: Entry[]): Promise<void> {
    const results: unknown[] = [];
    let turn: Turn;
    try {
      turn = await this.db.transaction().execute(async (tx) => {
        const current = new Turn(tx);
        for (const { work } of entries) results.push(await work(current));
        await this.hooks.beforeCommit(current);
        return current;
      });
    } catch (error) {
      if (entries.length > 1) {
        // One piece of work that fails must not take the others with it.
        const half = Math.ceil(entries.length / 2);
        await this.take(entries.slice(0, half));
        await this.take(entries.slice(half));
        return;
      }
      if (!(error instanceof ApiError)) this.hooks.onFailure(error);
      entries[0]?.reject(error);
      return;
    }
    for (const effect of turn.effects) effect();
    this.hooks.onCommit(turn);
    for (const [index, { resolve }] of entries.entries()) resolve(results[index]);
  }
}
