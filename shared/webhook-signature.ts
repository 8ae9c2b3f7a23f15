import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';

// Signatures as the Standard Webhooks specification has them, for what the hub sends and what it receives.

const PREFIX = 'whsec_';
/** The prefix, and then a key of 24 to 64 bytes in base64. */
export const WEBHOOK_SECRET = /^whsec_[A-Za-z0-9+/]{32,86}={0,2}$/;

export function newWebhookSecret(): string {
  return PREFIX + randomBytes(32).toString('base64');
}

/** The value of the `webhook-signature` header. */
export function signWebhook(secret: string, id: string, timestampSeconds: number, body: string): string {
  const key = Buffer.from(secret.slice(secret.startsWith(PREFIX) ? PREFIX.length : 0), 'base64');
  return `v1,${createHmac('sha256', key).update(`${id}.${timestampSeconds}.${body}`).digest('base64')}`;
}

/** The header may hold several signatures, with spaces between. Judging the timestamp is left to the caller. */
export function verifyWebhook(
  secret: string,
  id: string,
  timestampSeconds: number,
  body: string,
  header: string,
): boolean {
  const expected = Buffer.from(signWebhook(secret, id, timestampSeconds, body));
  return header
    .split(' ')
    .map((signature) => Buffer.from(signature))
    .some((given) => given.length === expected.length && timingSafeEqual(given, expected));
}
