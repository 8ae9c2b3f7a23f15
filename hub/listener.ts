import { once } from 'node:events';
import { createServer as createHttpServer, type Server } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { errorCode } from '../shared/errors.ts';
import { type HubAddress, INTERNAL_SERVERNAME, isLoopback } from '../shared/hub-address.ts';
import { MINUTE, SECOND } from '../shared/units.ts';
import { certificateNames, formatUrl, guessPublicHost, hostOf, type Listen, localHost } from './addresses.ts';
import type { CertificateStore } from './tls/certificate-store.ts';
import { HubTls } from './tls/hub-tls.ts';
import { coversHost, firstName, loadCertificates, type TlsFiles } from './tls/pem-files.ts';

/** A whole fleet reconnects at once after a restart. The kernel may lower this. */
const BACKLOG = 8192;

export interface ListenerOptions {
  listen: Listen;
  publicUrl?: string | undefined;
  tls: TlsFiles;
  insecureHttp: boolean;
}

export interface Listener {
  server: Server;
  tls: HubTls | undefined;
  /** For clients on this machine. */
  localAddress: HubAddress;
  /** For the others. */
  publicAddress: HubAddress;
}

/** Opens the hub's port: with TLS, unless it is on loopback or the user insists. */
export async function listen(options: ListenerOptions, store: CertificateStore): Promise<Listener> {
  const tls = await loadTls(options, store);
  const pinned = options.tls.ca && (await loadCertificates(options.tls.ca)).at(-1)?.toString();
  const publicHost = choosePublicHost(options, tls);

  // Longer than a proxy's own idle limit, so that it is never the hub that closes a connection about to be reused.
  const timeouts = { keepAliveTimeout: 75 * SECOND, headersTimeout: 30 * SECOND, requestTimeout: 2 * MINUTE };
  const secure =
    tls && createHttpsServer({ ...tls.serverOptions, ...timeouts, handshakeTimeout: 30 * SECOND });
  if (secure) tls.serveOn(secure);
  const server = secure ?? createHttpServer(timeouts);
  const port = await bind(server, options.listen);

  const publicUrl = options.publicUrl ?? formatUrl(!!tls, publicHost, port);
  return {
    server,
    tls,
    localAddress: {
      url: formatUrl(!!tls, localHost(options.listen), port),
      ...(tls && { ca: tls.ca, servername: INTERNAL_SERVERNAME }),
    },
    publicAddress: {
      url: publicUrl,
      // The user's certificate can be replaced while the hub runs.
      get ca() {
        return publicUrl.startsWith('https:') ? pinned || tls?.root : undefined;
      },
    },
  };
}

async function loadTls(options: ListenerOptions, store: CertificateStore): Promise<HubTls | undefined> {
  const { listen: address, publicUrl, tls: files, insecureHttp } = options;
  if (!files.cert !== !files.key) throw new Error('Give --tls-cert and --tls-key together.');
  if (files.cert && insecureHttp) throw new Error('Give either --tls-cert or --insecure-http, not both.');
  if (publicUrl?.startsWith('http:') && !isLoopback(hostOf(publicUrl)) && !insecureHttp) {
    throw new Error(
      `${publicUrl} would carry commands and tokens unencrypted. Use https://, or add --insecure-http.`,
    );
  }
  if (!files.cert && (insecureHttp || isLoopback(address.host))) return undefined;
  return HubTls.load(store, files, () => certificateNames(address, publicUrl));
}

/** Agents verify the host in the address that they are given, so the certificate must cover it. */
function choosePublicHost(
  { listen: address, publicUrl, tls: files }: ListenerOptions,
  tls: HubTls | undefined,
): string {
  const wanted = publicUrl ? hostOf(publicUrl) : guessPublicHost(address);
  if (!tls?.file || publicUrl || coversHost(tls.file, wanted)) return wanted;
  const named = firstName(tls.file);
  if (named) return named;
  throw new Error(
    `The certificate in ${files.cert} does not cover ${wanted}. Give the hub's address with --public-url.`,
  );
}

async function bind(server: Server, { host, port }: Listen): Promise<number> {
  try {
    await once(server.listen({ host, port, backlog: BACKLOG }), 'listening');
    return (server.address() as AddressInfo).port;
  } catch (error) {
    const cause = {
      EADDRINUSE: `port ${port} is already in use`,
      EACCES: `only root may use port ${port}`,
      EADDRNOTAVAIL: `${host} is not an address of this machine`,
      ENOTFOUND: `the name ${host} does not resolve`,
      EAI_AGAIN: `the name ${host} does not resolve`,
    }[errorCode(error) ?? ''];
    if (!cause) throw error;
    throw new Error(
      `Cannot listen on ${host}:${port}: ${cause}. Choose another address with --listen HOST:PORT.`,
    );
  }
}
