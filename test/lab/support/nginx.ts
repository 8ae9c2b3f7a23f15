import type { HubAddress } from '../../../shared/hub-address.ts';
import { HUB_PORT } from './lab.ts';
import type { WholeServer } from './whole-server.ts';

const REQUEST_LOG = '/var/log/nginx/requests.log';
const CERTIFICATE = 'ssl_certificate /etc/nginx/site.pem; ssl_certificate_key /etc/nginx/site.key;';
const NEIGHBOUR_PORT = 8443;

export interface Site {
  /** Its certificate comes from a private authority. */
  tls: boolean;
  /** Without a trailing slash. */
  path: string;
  /** The hub is sent the whole path, and not only what follows `path`. */
  passesPath?: boolean;
  /** More headers for the hub. The values may hold nginx's variables. */
  headers?: Record<string, string>;
}

/** Real nginx, in front of a hub on the same host's loopback. */
export class Nginx {
  private constructor(
    private readonly server: WholeServer,
    readonly address: HubAddress,
  ) {}

  static async start(server: WholeServer, site: Site): Promise<Nginx> {
    const { tls, path } = site;
    const { address } = server.host;
    const ca = tls ? await issueCertificate(server) : undefined;
    server.writeFile('/etc/nginx/conf.d/drover.conf', proxySettings(address, site));
    if (tls) server.writeFile('/etc/nginx/conf.d/neighbour.conf', neighbourSettings(address));
    await server.sh('rm /etc/nginx/sites-enabled/default && systemctl start nginx');
    return new Nginx(server, { url: `${tls ? 'https' : 'http'}://${address}${path}`, ca });
  }

  /** With `tls`: an empty page on another port. To a browser that is the hub's site, but not its origin. */
  get neighbourUrl(): string {
    return `https://${this.server.host.address}:${NEIGHBOUR_PORT}/`;
  }

  /** The requests that have ended, whoever made them, and whether or not they were for the hub. */
  async requests(): Promise<{ path: string; seconds: number }[]> {
    const log = await this.server.sh(`cat ${REQUEST_LOG}`);
    return [...log.matchAll(/^(.*) (\S+)$/gm)].map(([, path = '', seconds]) => ({
      path,
      seconds: Number(seconds),
    }));
  }

  /** How long each request that has ended took, in seconds, of those whose path ends so. */
  async durations(ending: string): Promise<number[]> {
    return (await this.requests()).filter(({ path }) => path.endsWith(ending)).map(({ seconds }) => seconds);
  }
}

/** Buffering is left on, as it is in most people's settings. */
function proxySettings(address: string, { tls, path, passesPath, headers = {} }: Site): string {
  const moreHeaders = Object.entries(headers).map(([name, value]) => `proxy_set_header ${name} ${value};`);
  return `
map $http_upgrade $connection_upgrade { default upgrade; '' close; }
log_format durations '$uri $request_time';
server {
  listen ${address}:${tls ? '443 ssl' : '80'};
  ${tls ? CERTIFICATE : ''}
  access_log ${REQUEST_LOG} durations;
  location ${path}/ {
    proxy_pass http://127.0.0.1:${HUB_PORT}${passesPath ? '' : '/'};
    proxy_http_version 1.1;
    proxy_set_header Upgrade $http_upgrade;
    proxy_set_header Connection $connection_upgrade;
    ${moreHeaders.join(' ')}
    proxy_read_timeout 60s;
  }
}
`;
}

function neighbourSettings(address: string): string {
  return `
server {
  listen ${address}:${NEIGHBOUR_PORT} ssl;
  ${CERTIFICATE}
  default_type text/html;
  return 200 '<!doctype html><title>Neighbour</title><body>';
}
`;
}

/** Resolves to the authority's certificate. */
function issueCertificate(server: WholeServer): Promise<string> {
  const request = 'openssl req -x509 -days 2 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1';
  return server.sh(`
    set -e
    cd /etc/nginx
    ${request} -subj /CN=authority -keyout ca.key -out ca.pem
    ${request} -subj /CN=site -keyout site.key -out site.pem -CA ca.pem -CAkey ca.key \\
      -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:${server.host.address}
    cat ca.pem`);
}
