import { RateLimiterMemory, RateLimiterRes } from 'rate-limiter-flexible';
import { SECOND } from '../../shared/units.ts';
import { ApiError } from '../api-error.ts';

/** Each is a count for a minute. */
export interface RateSettings {
  /** Attempts to sign in, from one address. */
  signIn: number;
  /** Requests of one user, key or token. */
  caller: number;
}

const BAD_JOIN_TOKENS = 10;
const BAD_TOKENS = 60;
/** Refusals of strangers that are written to the audit log, from all addresses together. */
const STRANGERS_AUDITED = 600;

export interface Verdict {
  headers: Record<string, string>;
  /** Set when it is over the limit. Only the first of a minute counts as a refusal for the audit log. */
  refusal?: ApiError;
}

export class RateLimit {
  private readonly limiter: RateLimiterMemory;

  constructor(
    private readonly points: number,
    private readonly what: string,
  ) {
    this.limiter = new RateLimiterMemory({ points, duration: 60 });
  }

  async count(key: string): Promise<Verdict> {
    const state = await this.limiter
      .consume(key)
      .catch((over) => (over instanceof RateLimiterRes ? over : Promise.reject(over)));
    const seconds = Math.ceil(state.msBeforeNext / SECOND);
    const headers = {
      'X-RateLimit-Limit': String(this.points),
      'X-RateLimit-Remaining': String(state.remainingPoints),
      'X-RateLimit-Reset': String(Math.ceil((Date.now() + state.msBeforeNext) / SECOND)),
    };
    if (state.consumedPoints <= this.points) return { headers };
    const message = `Too many ${this.what}: the limit is ${this.points} a minute. Try again in ${seconds} s.`;
    const refusal = new ApiError(
      429,
      'RATE_LIMIT_EXCEEDED',
      message,
      state.consumedPoints === this.points + 1,
    );
    return { headers: { ...headers, 'Retry-After': String(seconds) }, refusal };
  }
}

export type RateLimits = ReturnType<typeof createRateLimits>;

/** A good token is never held up by bad ones from its address: a whole fleet may join from behind one. */
export function createRateLimits({ signIn, caller }: RateSettings) {
  return {
    signIn: new RateLimit(signIn, 'attempts to sign in'),
    caller: new RateLimit(caller, 'requests'),
    badJoinTokens: new RateLimit(BAD_JOIN_TOKENS, 'bad join tokens'),
    badTokens: new RateLimit(BAD_TOKENS, 'requests without a valid token'),
    strangersAudited: new RateLimit(STRANGERS_AUDITED, 'refusals'),
  };
}
