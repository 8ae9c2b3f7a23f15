import { once } from 'node:events';
import { request as http, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { request as https } from 'node:https';
import { connect, type LookupFunction } from 'node:net';
import { text } from 'node:stream/consumers';
import type { PeerCertificate, TLSSocket } from 'node:tls';
import WebSocket from 'ws';

/** A firewall drops packets in silence, so only time can tell. */
const SILENCE_MS = 3000;
const ANSWER_MS = 30_000;

export interface Visit {
  method?: string;
  body?: string;
  headers?: Record<string, string>;
  /** The one root that is trusted. With `false`, nothing is verified. */
  ca?: string | false;
}

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  text: string;
  certificate?: PeerCertificate;
}

/** A request on a new connection to `address`, whatever the URL's name. No redirect is followed. */
export async function visit(address: string, url: string, options: Visit = {}): Promise<Answer> {
  const { method, headers, body, ca } = options;
  const send = url.startsWith('https:') ? https : http;
  const signal = AbortSignal.timeout(ANSWER_MS);
  const request = send(url, { method, headers, signal, agent: false, ...towards(address, ca) }).end(body);
  const [response] = (await once(request, 'response')) as [IncomingMessage];
  const certificate = (response.socket as TLSSocket).getPeerCertificate?.();
  return {
    status: response.statusCode ?? 0,
    headers: response.headers,
    certificate,
    text: await text(response),
  };
}

/** Sends one WebSocket message, and resolves to the first that comes back. */
export async function exchange(
  address: string,
  url: string,
  message: string,
  { ca }: Visit = {},
): Promise<string> {
  const signal = AbortSignal.timeout(ANSWER_MS);
  const socket = new WebSocket(url, towards(address, ca));
  try {
    await once(socket, 'open', { signal });
    socket.send(message);
    return String((await once(socket, 'message', { signal }))[0]);
  } finally {
    socket.on('error', () => {}).terminate();
  }
}

export async function knock(address: string, port: number): Promise<'open' | 'refused' | 'dropped'> {
  const socket = connect(port, address);
  try {
    await once(socket, 'connect', { signal: AbortSignal.timeout(SILENCE_MS) });
    return 'open';
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ECONNREFUSED') return 'refused';
    if (code === 'ABORT_ERR') return 'dropped';
    throw error;
  } finally {
    socket.destroy();
  }
}

function towards(
  address: string,
  ca: Visit['ca'],
): { lookup: LookupFunction; ca?: string; rejectUnauthorized: boolean } {
  return {
    lookup: (_name, { all }, found) =>
      all ? found(null, [{ address, family: 4 }]) : found(null, address, 4),
    ca: ca || undefined,
    rejectUnauthorized: ca !== false,
  };
}
