import { BlockList, isIP, isIPv6 } from 'node:net';

/** Where a request comes from. */
export interface Client {
  ip: string;
  /** What rate limits count by: the address, or for IPv6 its /64, since one machine has all of that. */
  network: string;
  /** The origin at which it addressed the hub. */
  origin: string;
  publicUrl: URL;
}

type HeaderOf = (name: string) => string | undefined;

/** Believes forwarded headers only as far as they were written by proxies that the operator has named. */
export class Proxies {
  private readonly trusted = new BlockList();
  private readonly trustsAny: boolean;

  /** Each is an address, or a range such as 10.0.0.0/8. */
  constructor(ranges: string[]) {
    this.trustsAny = ranges.length > 0;
    for (const range of ranges) {
      const [, address = '', bits] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(range) ?? [];
      const most = isIPv6(address) ? 128 : 32;
      if (!isIP(address) || Number(bits) > most) {
        throw new Error(`--trust-proxy: "${range}" is neither an address nor a range such as 10.0.0.0/8.`);
      }
      this.trusted.addSubnet(address, Number(bits ?? most), familyOf(address));
    }
  }

  /** Each proxy appends the address that it heard from, so the list is true from its end up to the first stranger. */
  addressOf(peer: string | undefined, header: HeaderOf): Pick<Client, 'ip' | 'network'> {
    let ip = unmapped(peer ?? '');
    const hops = this.trusts(ip) ? (header('x-forwarded-for') ?? '').split(',') : [];
    for (let hop = hops.pop(); hop && this.trusts(ip); hop = hops.pop()) {
      const address = unmapped(hop.trim().replace(/^\[(.+)\](:\d+)?$|^([\d.]+):\d+$/, '$1$3'));
      if (!isIP(address)) break;
      ip = address;
    }
    return { ip, network: isIPv6(ip) ? prefixOf(ip) : ip };
  }

  originOf(peer: string | undefined, url: string, header: HeaderOf): string {
    const { protocol, host, origin } = new URL(url);
    if (!this.trusts(unmapped(peer ?? ''))) return origin;
    const last = (name: string): string | undefined => header(name)?.split(',').at(-1)?.trim();
    const forwarded = `${last('x-forwarded-proto') ?? protocol.slice(0, -1)}://${last('x-forwarded-host') ?? host}`;
    return /^https?:/.test(forwarded) && URL.canParse(forwarded) ? new URL(forwarded).origin : origin;
  }

  private trusts(address: string): boolean {
    return this.trustsAny && isIP(address) !== 0 && this.trusted.check(address, familyOf(address));
  }
}

/** A proxy may pass the hub's sub-path on, or cut it off. */
export function withoutBasePath(path: string, publicUrl: URL): string {
  const base = publicUrl.pathname.replace(/\/$/, '');
  const rest = base && path.startsWith(base) && !path.startsWith('/api/v1/') ? path.slice(base.length) : path;
  return rest.startsWith('/') ? rest : /^(\?|$)/.test(rest) ? `/${rest}` : path;
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIPv6(address) ? 'ipv6' : 'ipv4';
}

function unmapped(address: string): string {
  return address.replace(/^::ffff:(?=\d+\.)/i, '');
}

function prefixOf(address: string): string {
  const [start = '', end = ''] = address.toLowerCase().split('::');
  const [head, tail] = [start, end].map((part) => part.split(':').filter(Boolean)) as [string[], string[]];
  const groups = [...head, ...Array(Math.max(0, 8 - head.length - tail.length)).fill('0'), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => group.replace(/^0+(?=.)/, ''))
    .join(':');
}
