import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { removeQuietly, replaceDurably } from '../../agent/files.ts';
import type { SignedIn } from '../../shared/api/identity.ts';
import type { HubAddress } from '../../shared/hub-address.ts';
import { HubClient } from './hub-client.ts';

export interface SavedLogin {
  hub: HubAddress;
  token: string;
  refreshToken: string;
}

export function loginPath(): string {
  return join(homedir(), '.drover', 'login.json');
}

export function readLogin(): SavedLogin | undefined {
  if (!existsSync(loginPath())) return undefined;
  try {
    const login: SavedLogin = JSON.parse(readFileSync(loginPath(), 'utf8'));
    if (login.hub.url && login.token) return login;
  } catch {}
  throw new Error(`${loginPath()} cannot be read. Delete it, and sign in again with: drover login`);
}

export function saveLogin(login: SavedLogin): void {
  mkdirSync(dirname(loginPath()), { recursive: true, mode: 0o700 });
  replaceDurably(loginPath(), `${JSON.stringify(login, null, 2)}\n`, 0o600);
}

export function forgetLogin(): void {
  removeQuietly(loginPath());
}

/** A client that refreshes its token when the hub asks for that. */
export function clientOf(login: SavedLogin, hub = login.hub): HubClient {
  return new HubClient(hub, login.token, async () => {
    // Another command may have refreshed since this one began, and an old refresh token ends the session.
    const latest = readLogin();
    if (latest?.hub.url !== login.hub.url)
      throw new Error('You have signed out. Sign in again, with: drover login');
    const call = { method: 'POST', body: { refreshToken: latest.refreshToken } } as const;
    const { token = '', refreshToken } = await new HubClient(hub, '').call<SignedIn>('/auth/refresh', call);
    if (refreshToken) saveLogin({ ...latest, token, refreshToken });
    return token;
  });
}
