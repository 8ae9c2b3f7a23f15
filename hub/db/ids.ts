import { randomBytes } from 'node:crypto';

/** Crockford's base 32: it sorts like the number that it spells, and has no letter that looks like a digit. */
const DIGITS = '0123456789abcdefghjkmnpqrstvwxyz';
const RANDOM_BITS = 35n;

let last = 0n;

/** Sixteen characters that sort by time: 45 bits of milliseconds, then 35 random ones. */
export function newId(): string {
  const random = randomBytes(8).readBigUInt64BE() >> (64n - RANDOM_BITS);
  const fresh = (BigInt(Date.now()) << RANDOM_BITS) | random;
  last = fresh > last ? fresh : last + 1n;
  return [...last.toString(32).padStart(16, '0')].map((digit) => DIGITS[Number.parseInt(digit, 32)]).join('');
}
