import { isIPv6 } from 'node:net';
import { hostname, networkInterfaces } from 'node:os';

export interface Listen {
  host: string;
  port: number;
}

function isWildcard(host: string): boolean {
  return host === '0.0.0.0' || host === '::';
}

export function formatUrl(isSecure: boolean, host: string, port: number): string {
  return `${isSecure ? 'https' : 'http'}://${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

export function hostOf(url: string): string {
  return new URL(url).hostname.replace(/^\[|\]$/g, '');
}

/** The host by which this machine reaches its own listener. */
export function localHost({ host }: Listen): string {
  return isWildcard(host) ? (host === '::' ? '::1' : '127.0.0.1') : host;
}

/** A guess at the host by which others do. The bridges of container engines lead nowhere outside. */
export function guessPublicHost({ host }: Listen): string {
  if (!isWildcard(host)) return host;
  const outward = Object.entries(networkInterfaces())
    .filter(([name]) => !/^(docker|br-|virbr|podman|cni|flannel)/.test(name))
    .flatMap(([, addresses]) => addresses ?? [])
    .find(({ internal, family }) => !internal && family === 'IPv4');
  return outward?.address ?? hostname();
}

/** Every name and address that the hub's own certificate should cover. */
export function certificateNames(listen: Listen, publicUrl: string | undefined): string[] {
  const addresses = Object.values(networkInterfaces()).flatMap(
    (list) => list?.map(({ address }) => address) ?? [],
  );
  const names = [publicUrl && hostOf(publicUrl), localHost(listen), hostname(), 'localhost', ...addresses];
  return [...new Set(names)].filter((name): name is string => !!name && /^[\w.:-]+$/.test(name));
}
