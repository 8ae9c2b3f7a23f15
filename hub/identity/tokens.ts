import { createHash, randomBytes } from 'node:crypto';
import type { Context } from 'hono';

export function newToken(prefix: string): string {
  return prefix + randomBytes(32).toString('base64url');
}

/** Tokens are long and random, so a fast hash is enough, and comparing hashes gives away nothing by its timing. */
export function hashToken(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}

export function presentedToken(c: Context): string | undefined {
  return /^Bearer +(\S+)$/i.exec(c.req.header('authorization') ?? '')?.[1] ?? c.req.header('x-api-key');
}
