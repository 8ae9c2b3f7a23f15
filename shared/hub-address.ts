/** Where a hub is and how to trust it. */
export interface HubAddress {
  /** No trailing slash. May end in a path, behind a proxy. */
  url: string;
  /** The only certificate authority to trust, as PEM. Without it, Node's own list applies. */
  ca?: string | undefined;
  /** The name to ask for and to verify, when it is not the URL's host. */
  servername?: string | undefined;
}

/** Asked for by clients on the hub's own machine, and always answered from the hub's own authority. */
export const INTERNAL_SERVERNAME = 'hub.drover.internal';

export function parseHubUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.search || url.hash) {
    throw new Error(`"${text}" is not a hub's address. Write it like https://hub.example.com:8080`);
  }
  return url.href.replace(/\/+$/, '');
}

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

/** Files in a hub's data folder, by which a client on the same machine finds it: a `HubAddress`, and a token. */
export const ADDRESS_FILE = 'address.json';
export const ADMIN_TOKEN_FILE = 'admin-token';
