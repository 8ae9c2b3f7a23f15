import type { Context } from 'hono';
import { deleteCookie, getCookie, setCookie } from 'hono/cookie';
import type { SignedIn } from '../../shared/api/identity.ts';
import { SECOND } from '../../shared/units.ts';
import { ApiError } from '../api-error.ts';
import type { Env } from '../http/routing.ts';
import type { Authenticator } from './authenticator.ts';
import type { Caller } from './caller.ts';
import { IDLE_MS } from './sessions.ts';

/** The path, under the hub's own, to which each cookie is sent. */
const COOKIES = { session: '/', refresh: '/api/v1/auth/refresh', sso: '/api/v1/auth/sso' } as const;
type CookieName = keyof typeof COOKIES;

export function readCookie(c: Context<Env>, name: CookieName): string | undefined {
  return getCookie(c, `drover_${name}`);
}

/** Who is signed in, on a page that anyone may open. */
export async function visitorOf(c: Context<Env>, authenticator: Authenticator): Promise<Caller | undefined> {
  try {
    return await authenticator.callerOf(
      await authenticator.credentialOf(readCookie(c, 'session') ?? '', 'person'),
    );
  } catch {
    return undefined;
  }
}

export function writeCookie(c: Context<Env>, name: CookieName, value: string, lifetimeMs: number): void {
  // Lax and not Strict, since a sign-in provider sends the browser back from its own site.
  setCookie(c, `drover_${name}`, value, {
    ...placeOf(c, name),
    httpOnly: true,
    sameSite: 'Lax',
    maxAge: lifetimeMs / SECOND,
  });
}

export function clearCookie(c: Context<Env>, name: CookieName): void {
  deleteCookie(c, `drover_${name}`, placeOf(c, name));
}

/** The answer to a sign-in. For a browser the tokens go into cookies, where no script can read them. */
export function handOver(c: Context<Env>, signedIn: SignedIn, inCookies: boolean): SignedIn {
  const { token, refreshToken, ...rest } = signedIn;
  c.var.trail.note({ actor: rest.user.username, actorId: `user:${rest.user.id}` });
  c.header('Cache-Control', 'no-store');
  if (!inCookies) return signedIn;
  // It outlasts its token, so that a page can tell "refresh" from "never signed in".
  if (token) writeCookie(c, 'session', token, IDLE_MS);
  if (refreshToken) writeCookie(c, 'refresh', refreshToken, IDLE_MS);
  return rest;
}

/**
 * A browser sends cookies with requests that other sites make, and to other ports of the same host.
 * So whatever rests on a cookie must come from the hub's own pages. Browsers name the origin on all but plain reads.
 */
export function requireOwnOrigin(c: Context<Env>, mustBeNamed: boolean): void {
  const origin = c.req.header('origin');
  const { publicUrl, origin: asked } = c.var.client;
  if (origin === undefined ? !mustBeNamed : origin === asked || origin === publicUrl.origin) return;
  throw new ApiError(
    403,
    'WRONG_ORIGIN',
    `This request must come from the hub's own pages, at ${publicUrl.origin}`,
  );
}

function placeOf(c: Context<Env>, name: CookieName): { path: string; secure: boolean } {
  const { publicUrl, origin } = c.var.client;
  const path = (publicUrl.pathname.replace(/\/$/, '') + COOKIES[name]).replace(/(.)\/$/, '$1');
  return { path, secure: publicUrl.protocol === 'https:' || origin.startsWith('https:') };
}
