import { randomBytes, type ScryptOptions, scrypt, timingSafeEqual } from 'node:crypto';
import { MB } from '../../shared/units.ts';
import { ApiError } from '../api-error.ts';

/** One of the settings that OWASP rates alike. It takes 32 MB. */
const COST = { N: 2 ** 15, r: 8, p: 3 };
const MAX_WAITING = 32;
/** Compared with when there is no such user, so that the answer takes just as long. */
const NO_PASSWORD = `scrypt$${COST.N}$${COST.r}$${COST.p}$$`;

/** Hashes passwords one at a time: scrypt shares Node's few threads with the writing of output. */
export class Passwords {
  private waiting = 0;
  private latest: Promise<unknown> = Promise.resolve();

  async hash(password: string): Promise<string> {
    const salt = randomBytes(16).toString('base64url');
    const key = await this.derive(password, salt, COST);
    return ['scrypt', COST.N, COST.r, COST.p, salt, key.toString('base64url')].join('$');
  }

  async matches(password: string, stored: string | null | undefined): Promise<boolean> {
    const [, N, r, p, salt = '', hash = ''] = (stored ?? NO_PASSWORD).split('$');
    const key = await this.derive(password, salt, { N: Number(N), r: Number(r), p: Number(p) });
    const expected = Buffer.from(hash, 'base64url');
    return expected.length === key.length && timingSafeEqual(expected, key);
  }

  private derive(password: string, salt: string, cost: ScryptOptions): Promise<Buffer> {
    if (this.waiting >= MAX_WAITING)
      throw new ApiError(503, 'OVERLOADED', 'Too many are signing in. Try again shortly.');
    this.waiting++;
    const derived = this.latest.then(
      () =>
        new Promise<Buffer>((resolve, reject) =>
          // Keyboards differ in how they spell the same accented letter.
          scrypt(password.normalize('NFKC'), salt, 32, { ...cost, maxmem: 128 * MB }, (error, key) =>
            error ? reject(error) : resolve(key),
          ),
        ),
    );
    this.latest = derived.catch(() => {}).finally(() => this.waiting--);
    return derived;
  }
}
