/**
 * - `channel`: nothing gets through now, so all its alerts wait, in order.
 * - `message`: it may be this one alone, so it is tried later and the others go ahead.
 * - `final`: the receiver will never take this one.
 * - `someRecipients`: it has been delivered, but some will never get it.
 */
export type Blame = 'channel' | 'message' | 'final' | 'someRecipients';

/** Why a message did not arrive. */
export class Refusal extends Error {
  readonly retryAfterMs: number | undefined;
  /** The addresses that are still to get it, when others have. */
  readonly remaining: string[] | undefined;

  constructor(
    message: string,
    readonly blame: Blame,
    more: { retryAfterMs?: number | undefined; remaining?: string[] | undefined } = {},
  ) {
    super(message);
    this.retryAfterMs = more.retryAfterMs;
    this.remaining = more.remaining;
  }
}
