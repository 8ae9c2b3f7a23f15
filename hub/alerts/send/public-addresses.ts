/** Keeps a project's admin from using the hub to call what only the hub can reach. */
import { lookup } from 'node:dns';
import { BlockList, isIP, type LookupFunction } from 'node:net';
import { Refusal } from './refusal.ts';

export const NOT_PUBLIC =
  "The receiver's address is a loopback, link-local or private one. Only a hub admin can set up such a channel.";

const SPECIAL_IPV4 = [
  ...['0.0.0.0/8', '127.0.0.0/8', '169.254.0.0/16'],
  ...['10.0.0.0/8', '100.64.0.0/10', '172.16.0.0/12', '192.168.0.0/16'],
  // Protocols' own, examples and benchmarks; then multicast and all above it.
  ...['192.0.0.0/24', '192.0.2.0/24', '198.18.0.0/15', '198.51.100.0/24', '203.0.113.0/24', '224.0.0.0/3'],
  // Azure's platform services.
  '168.63.129.16/32',
];
/** NAT64 leads to the IPv4 address in its last 32 bits. */
const NAT64 = '64:ff9b::';

const special = blockListOf([
  ...SPECIAL_IPV4,
  ...SPECIAL_IPV4.map((range) => NAT64 + range.replace(/\d+$/, (bits) => String(96 + Number(bits)))),
  // Tunnels, which can lead anywhere, and examples.
  ...['2001::/23', '2002::/16', '2001:db8::/32', '3fff::/20'],
]);
const globalIpv6 = blockListOf(['2000::/3', `${NAT64}/96`]);

function blockListOf(ranges: string[]): BlockList {
  const list = new BlockList();
  for (const [address = '', bits] of ranges.map((range) => range.split('/')))
    list.addSubnet(address, Number(bits), isIP(address) === 6 ? 'ipv6' : 'ipv4');
  return list;
}

export function isPublicAddress(address: string): boolean {
  if (isIP(address) === 4) return !special.check(address, 'ipv4');
  return isIP(address) === 6 && globalIpv6.check(address, 'ipv6') && !special.check(address, 'ipv6');
}

const lookupPublic: LookupFunction = (host, options, done) =>
  lookup(host, { ...options, all: true }, (error, found) => {
    const allowed = error ? [] : found.filter(({ address }) => isPublicAddress(address));
    const [first] = allowed;
    if (!first) done(error ?? new Refusal(NOT_PUBLIC, 'channel'), []);
    else if (options.all) done(null, allowed);
    else done(null, first.address, first.family);
  });

/** Options for a connection. The address that is judged is the one that is dialled, so a name cannot change between. */
export function guardFor(host: string, mayBePrivate: boolean): { lookup?: LookupFunction } {
  if (mayBePrivate) return {};
  // Node looks up only names.
  if (isIP(host) && !isPublicAddress(host)) throw new Refusal(NOT_PUBLIC, 'channel');
  return { lookup: lookupPublic };
}
