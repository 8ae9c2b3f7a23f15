import { MAX_CLOCK_SKEW_MS } from '../../shared/link/handshake.ts';

const MAX_NONCES = 200_000;

/**
 * Remembers the nonces of signed upgrades for as long as their timestamps could pass. One that slips through,
 * after a restart or past the bound, gains nothing: the link counts only from its first frame, which needs the secret.
 */
export class SeenNonces {
  private readonly expiries = new Map<string, number>();

  /** False if it has been seen before. */
  add(nonce: string, now: number): boolean {
    for (const [oldest, expiry] of this.expiries) {
      if (expiry > now && this.expiries.size < MAX_NONCES) break;
      this.expiries.delete(oldest);
    }
    if (this.expiries.has(nonce)) return false;
    this.expiries.set(nonce, now + 2 * MAX_CLOCK_SKEW_MS);
    return true;
  }
}
