import { X509Certificate } from 'node:crypto';

/**
 * A join token is `drj_SECRET` or `drj_SECRET.PIN`. The pin is the whole certificate to trust, as base64,
 * and not a hash of it: a hash could be compared only after a first, unverified connection.
 */
export interface JoinToken {
  secret: string;
  /** PEM. */
  ca?: string;
}

export const JOIN_TOKEN_PREFIX = 'drj_';

export function formatJoinToken({ secret, ca }: JoinToken): string {
  return ca ? `${secret}.${new X509Certificate(ca).raw.toString('base64')}` : secret;
}

export function parseJoinToken(text: string): JoinToken {
  const [, secret, pin] = /^(drj_[\w-]{32})(?:\.(.*))?$/.exec(text.trim()) ?? [];
  if (!secret) throw new Error('That is not a join token. Make one with: drover servers token');
  if (pin === undefined) return { secret };
  try {
    return { secret, ca: new X509Certificate(Buffer.from(pin, 'base64')).toString() };
  } catch {
    throw new Error('The certificate in the join token is damaged. Copy the whole token again.');
  }
}
