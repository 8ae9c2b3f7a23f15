import { SECOND } from '../../shared/units.ts';
import { groupBy } from '../db/in-groups.ts';
import type { Authenticator } from './authenticator.ts';
import type { Caller } from './caller.ts';

/** For what no request announces: an expiry, or a password that was reset from the command line. */
const REVIEW_EVERY_MS = 5 * SECOND;

/** Permission for a request to go on. Its signal aborts, with the refusal as the reason, when that is withdrawn. */
export interface Lease {
  signal: AbortSignal;
  release(): void;
}

interface Holder {
  caller: Caller;
  /** Throws if the caller, as it is now, could not make this request. */
  recheck(caller: Caller): Promise<void>;
  controller: AbortController;
}

/** Ends streams and long waits whose callers have lost their access. */
export class Leases {
  private readonly holders = new Set<Holder>();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly authenticator: Authenticator) {}

  grant(caller: Caller, recheck: Holder['recheck']): Lease {
    const holder = { caller, recheck, controller: new AbortController() };
    // The admin token cannot change while the hub runs.
    if (caller.credential.kind !== 'adminToken') this.holders.add(holder);
    this.reviewLater();
    return { signal: holder.controller.signal, release: () => void this.holders.delete(holder) };
  }

  async review(): Promise<void> {
    for (const same of groupBy(this.holders, ({ caller }) => JSON.stringify(caller.credential)).values()) {
      const latest = this.authenticator.callerOf((same[0] as Holder).caller.credential);
      for (const { recheck, controller } of same)
        await latest.then(recheck).catch((refusal) => controller.abort(refusal));
    }
  }

  private reviewLater(): void {
    if (this.timer || this.holders.size === 0) return;
    this.timer = setTimeout(async () => {
      await this.review();
      this.timer = undefined;
      this.reviewLater();
    }, REVIEW_EVERY_MS).unref();
  }
}
