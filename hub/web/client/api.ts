import { type ClientResponse, hc } from 'hono/client';
import type { Page } from '../../../shared/api/fields.ts';
import { LIMITS } from '../../../shared/limits.ts';
import { MINUTE } from '../../../shared/units.ts';
import type { App } from '../../app.ts';

/** The hub's address, as other machines know it. */
export const HUB_URL = document.documentElement.dataset.hub ?? location.origin;
export const BASE_PATH = new URL(HUB_URL).pathname.replace(/\/$/, '');
const ROOT = location.origin + BASE_PATH;
const ANSWER_WITHIN_MS = 2 * MINUTE;
const NO_ANSWER = 'The hub did not answer. Check that it is running, and your connection.';
const HINT_FOR_THE_CLI = / List them with: drover .*$/;

export class HubError extends Error {
  /** `status` is 0 if no answer came, and then the hub may still have done it. */
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

/** Typed from the hub's own routes. A refusal is thrown as a HubError. */
export const api = hc<App>(ROOT, { fetch: askHub }).api.v1;

type BodyOf<Response> = Response extends ClientResponse<infer Body, number, string> ? Body : never;

export async function read<Response extends ClientResponse<unknown, number, string>>(
  request: Promise<Response>,
): Promise<BodyOf<Response>> {
  return (await request).json() as Promise<BodyOf<Response>>;
}

/** Every item of a list. */
export async function readAll<Item>(
  ask: (page: { limit: string; cursor: string | undefined }) => Promise<Page<Item>>,
): Promise<Item[]> {
  const items: Item[] = [];
  let cursor: string | undefined;
  do {
    const page = await ask({ limit: String(LIMITS.pageSize), cursor });
    items.push(...page.items);
    cursor = page.nextCursor ?? undefined;
  } while (cursor);
  return items;
}

/** For a path's parameter, which the client does not escape. */
export const segment = encodeURIComponent;

export function socketUrl(url: URL): string {
  return url.href.replace(/^http/, 'ws');
}

export function goToSignIn(): void {
  const here = location.pathname.slice(BASE_PATH.length) + location.search;
  location.assign(`${ROOT}/login?next=${encodeURIComponent(here)}`);
}

async function askHub(input: RequestInfo | URL, init?: RequestInit): Promise<Response> {
  let response = await send(input, init);
  // The gate has refused it, so nothing was done that a second try would double.
  if (response.status === 401 && response.headers.has('www-authenticate') && (await hasExpired(response))) {
    if (await renewSession()) response = await send(input, init);
    else goToSignIn();
  }
  if (response.ok) return response;
  const body = await response.json().catch(() => undefined);
  const { code = 'NO_ANSWER', message = NO_ANSWER } = body?.error ?? {};
  throw new HubError(response.status, code, message.replace(HINT_FOR_THE_CLI, ''));
}

/** A wrong present password is a 401 too. */
async function hasExpired(response: Response): Promise<boolean> {
  if (!response.url.endsWith('/auth/password')) return true;
  return (await send(`${ROOT}/api/v1/auth/me`)).status === 401;
}

async function send(input: RequestInfo | URL, init?: RequestInit): Promise<Response> {
  const late = new AbortController();
  const timer = setTimeout(() => late.abort(), ANSWER_WITHIN_MS);
  try {
    return await fetch(input, {
      ...init,
      signal: AbortSignal.any([late.signal, ...(init?.signal ? [init.signal] : [])]),
    });
  } catch (error) {
    throw init?.signal?.aborted ? error : new HubError(0, 'NO_ANSWER', NO_ANSWER);
  } finally {
    clearTimeout(timer);
  }
}

let renewal: Promise<boolean> | undefined;

/** False if the sign-in has ended. */
export function renewSession(): Promise<boolean> {
  renewal ??= send(`${ROOT}/api/v1/auth/refresh`, { method: 'POST' })
    .then(({ status }) => status !== 401)
    .finally(() => {
      renewal = undefined;
    });
  return renewal;
}
