/** An app's nginx site, as text. */
import { createHash } from 'node:crypto';
import type { Values } from '../../../shared/catalog/placeholders.ts';
import type { Template } from '../../../shared/catalog/template.ts';
import { MB, parseSize } from '../../../shared/units.ts';
import { portNumber } from './app-ports.ts';
import type { Nginx } from './nginx/read-nginx.ts';
import { ANY_IPV4, patternFor } from './nginx/servers.ts';
import { fillDirectives, nginxWord } from './nginx/syntax.ts';

export const ACME_WEBROOT = '/var/www/drover-acme';
/** It tells the server itself which version of the site nginx is serving. */
export const REVISION_PATH = '/.well-known/drover-site';

export interface CertificateFiles {
  chain: string;
  key: string;
  /** Where certbot answers challenges for it, if it was not made by Drover. */
  webroot?: string | undefined;
}

export interface Site {
  name: string;
  proxy: NonNullable<Template['proxy']>;
  /** With `domain` and `port`. */
  values: Values;
  /** Without one, the app is served over plain HTTP. */
  certificate?: CertificateFiles | undefined;
  /** By port. Default: every IPv4 address. */
  addresses?: Record<80 | 443, string[]>;
  http2?: Nginx['http2'];
  /** The domain does not fit into nginx's table of names. */
  isLongName?: boolean;
}

export function renderSite(site: Site): string {
  const heading = `# The app ${site.name}. Drover writes this file, and replaces what is changed in it.\n`;
  const { certificate } = site;
  if (!certificate) return heading + server(site, 80, [...challenges(site), ...proxying(site)]);

  const redirect = block('location /', [`return 301 https://${domainOf(site.values)}$request_uri;`]);
  const tls = [
    ...(site.http2 === 'directive' ? ['http2 on;'] : []),
    `ssl_certificate ${nginxWord(certificate.chain)};`,
    `ssl_certificate_key ${nginxWord(certificate.key)};`,
    'ssl_protocols TLSv1.2 TLSv1.3;',
  ];
  return `${heading}${server(site, 80, [...challenges(site), ...redirect])}\n${server(site, 443, [...tls, ...proxying(site)])}`;
}

/** Until there is a certificate. It lets the CA in, and nobody through to the app. */
export function renderWaitingSite(site: Site): string {
  return server({ ...site, name: `${site.name}, waiting` }, 80, [
    ...challenges(site),
    ...block('location /', ['return 503;']),
  ]);
}

/** The hub has normalised it. Nothing else may reach nginx, certbot or a file's name. */
export function domainOf({ domain = '' }: Values): string {
  if (domain.length > 253 || !/^[a-z0-9_][a-z0-9_-]*(\.[a-z0-9_-]+)*$/.test(domain))
    throw new Error(`${JSON.stringify(domain)} is not a domain`);
  return domain;
}

function server(site: Site, port: 80 | 443, body: string[]): string {
  const domain = domainOf(site.values);
  const options = port === 80 ? '' : site.http2 === 'listen' ? ' ssl http2' : ' ssl';
  const listens = (site.addresses?.[port] ?? [ANY_IPV4]).map(
    (address) => `listen ${address === ANY_IPV4 ? '' : `${address}:`}${port}${options};`,
  );
  // Of the values, only two that are no password.
  const madeFrom = JSON.stringify({ ...site, values: [domain, site.values.port] });
  const revision = createHash('sha256').update(madeFrom).digest('hex').slice(0, 16);
  const lines = block('server', [
    ...listens,
    `server_name ${site.isLongName ? patternFor(domain) : domain};`,
    '# If this is the first site, nginx gives it the requests for unknown names too.',
    `if ($host != ${domain}) { return 421; }`,
    ...block(`location = ${REVISION_PATH}`, [
      'if ($remote_addr != $server_addr) { return 404; }',
      `return 200 ${revision};`,
    ]),
    ...body,
  ]);
  return `${lines.join('\n')}\n`;
}

function challenges({ certificate }: Site): string[] {
  const other = certificate?.webroot;
  const source = other
    ? ['root /;', `try_files ${ACME_WEBROOT}$uri ${nginxWord(`${other}$uri`)} =404;`]
    : [`root ${ACME_WEBROOT};`];
  return block('location ^~ /.well-known/acme-challenge/', ['allow all;', 'auth_basic off;', ...source]);
}

function proxying({ proxy, values }: Site): string[] {
  const upgrade = [
    'set $drover_upgrade "";',
    'set $drover_connection close;',
    'if ($http_upgrade ~* ^websocket$) { set $drover_upgrade websocket; set $drover_connection upgrade; }',
    'proxy_set_header Upgrade $drover_upgrade;',
    'proxy_set_header Connection $drover_connection;',
  ];
  const bytes = parseSize(proxy.maxBody);
  return [
    '',
    `client_max_body_size ${bytes % MB === 0 ? `${bytes / MB}m` : bytes};`,
    'proxy_http_version 1.1;',
    `proxy_read_timeout ${proxy.readTimeout};`,
    `proxy_send_timeout ${proxy.readTimeout};`,
    ...(proxy.buffering ? [] : ['proxy_buffering off;', 'proxy_request_buffering off;']),
    '# Each replaces what the client has sent.',
    'proxy_set_header Host $host;',
    'proxy_set_header X-Real-IP $remote_addr;',
    'proxy_set_header X-Forwarded-For $remote_addr;',
    'proxy_set_header X-Forwarded-Host $host;',
    'proxy_set_header X-Forwarded-Port $server_port;',
    'proxy_set_header X-Forwarded-Proto $scheme;',
    ...['Forwarded', 'X-Forwarded-Prefix', 'X-Forwarded-Scheme', 'X-Forwarded-Ssl', 'Proxy'].map(
      (header) => `proxy_set_header ${header} "";`,
    ),
    ...(proxy.websocket ? upgrade : []),
    // With no path after the port, nginx passes the request's own on, undecoded.
    ...block('location /', [`proxy_pass http://127.0.0.1:${portNumber(values.port ?? proxy.port)};`]),
    ...(proxy.directives ? ['', ...fillDirectives(proxy.directives, values).trimEnd().split('\n')] : []),
  ];
}

function block(opening: string, lines: string[]): string[] {
  return [`${opening} {`, ...lines.map((line) => line && `    ${line}`), '}'];
}
