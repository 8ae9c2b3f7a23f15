/** The `server` blocks of a configuration, and how a new one fits in among them. */
import type { NginxConfig } from './config.ts';
import { type Directive, named } from './syntax.ts';

export const ANY_IPV4 = '*';
export const ANY_IPV6 = '[::]';

export interface Listen {
  address: string;
  port: number;
  options: string[];
}

export interface Server {
  file: string;
  names: string[];
  listens: Listen[];
  block: Directive[];
}

export function serversOf({ http }: NginxConfig): Server[] {
  return named(http?.block, 'server').map(({ file, block = [] }) => {
    const listens = named(block, 'listen').map(({ args }) => args);
    return {
      file,
      block,
      names: named(block, 'server_name').flatMap(({ args }) => args.map((name) => name.toLowerCase())),
      listens: (listens.length > 0 ? listens : [['80']]).flatMap(readListen),
    };
  });
}

function readListen([where = '', ...options]: string[]): Listen[] {
  if (where.startsWith('unix:') || options.includes('quic')) return [];
  const [, address = '', port = '80'] = /^(.*?)(?:(?:^|:)(\d+))?$/.exec(where) ?? [];
  return [{ address: ['', '0.0.0.0'].includes(address) ? ANY_IPV4 : address, port: Number(port), options }];
}

export function listensOn(servers: Server[], port: number): Listen[] {
  return servers.flatMap(({ listens }) => listens).filter((listen) => listen.port === port);
}

/**
 * Those that the other sites use. nginx never gives a request for an address that some site names to a site that
 * listens on all. And on an address that the others lack, their visitors would reach the new site.
 */
export function addressesFor(others: Server[], port: number, hasIpv6: boolean): string[] {
  const listens = listensOn(others, port);
  const addresses = [...new Set(listens.map(({ address }) => address))];
  if (addresses.every((address) => /^(127\.|\[::1\]|localhost$)/.test(address)))
    return [ANY_IPV4, ...(hasIpv6 ? [ANY_IPV6] : []), ...addresses];
  const hasIpv4 = listens.some(
    ({ address, options }) => address[0] !== '[' || options.includes('ipv6only=off'),
  );
  return hasIpv4 ? addresses : [ANY_IPV4, ...addresses];
}

/** Where no site is marked `default_server`, the first one of an address gets the requests for unknown names. */
export function implicitDefaults(servers: Server[]): Server[] {
  return [80, 443].flatMap((port) => {
    const listens = listensOn(servers, port);
    return listens.flatMap(({ address }) => {
      const rivals = listens.filter((listen) => listen.address === address);
      if (rivals.some(({ options }) => options.includes('default_server') || options.includes('default')))
        return [];
      return servers.filter((server) => server.listens.includes(rivals[0] as Listen));
    });
  });
}

/** A site on port 80 or 443 that names the domain, or else one whose wildcard covers it. */
export function claimOn(domain: string, servers: Server[]): { file: string; wildcard?: string } | undefined {
  const onWeb = servers.filter(({ listens }) => listens.some(({ port }) => port === 80 || port === 443));
  const exact = onWeb.find((server) => hasName(server, domain));
  if (exact) return { file: exact.file };
  const covers = (name: string): boolean =>
    (/^\*?\./.test(name) && domain.endsWith(name.replace('*', ''))) ||
    (name.endsWith('.*') && domain.startsWith(name.slice(0, -1)));
  const wider = onWeb.find(({ names }) => names.some(covers));
  return wider && { file: wider.file, wildcard: wider.names.find(covers) as string };
}

export function hasName({ names }: Server, domain: string): boolean {
  return [domain, `.${domain}`, patternFor(domain)].some((name) => names.includes(name));
}

/** It matches that name alone, and takes no room in nginx's table of names. */
export function patternFor(domain: string): string {
  return `~^${domain.replaceAll('.', '\\.')}$`;
}
