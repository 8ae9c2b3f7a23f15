import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Context } from 'hono';
import { type WebSocket, WebSocketServer } from 'ws';
import { HEARTBEAT_INTERVAL_MS } from '../../shared/link/timing.ts';
import { KB } from '../../shared/units.ts';
import { ApiError } from '../api-error.ts';
import type { Env } from './routing.ts';

const MAX_SOCKETS = 5000;
const MAX_MESSAGE_BYTES = 256 * KB;
/** The close code for a caller who has lost their access. */
export const ACCESS_ENDED = 4403;

/** WebSockets for people and programs. An upgrade passes the gate as an ordinary request, and its route accepts it. */
export class Sockets {
  private readonly server = new WebSocketServer({ noServer: true, maxPayload: MAX_MESSAGE_BYTES });

  constructor(private readonly fetch: (request: Request, env: Env['Bindings']) => Promise<Response>) {}

  onUpgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    socket.on('error', () => socket.destroy());
    this.answer(request, socket, head).catch(() => socket.destroy());
  }

  close(): void {
    this.server.close();
    for (const socket of this.server.clients) socket.terminate();
  }

  private async answer(request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> {
    let isAccepted = false;
    const upgrade = (onOpen: (socket: WebSocket) => void): void => {
      if (this.server.clients.size >= MAX_SOCKETS)
        throw new ApiError(
          503,
          'OVERLOADED',
          `${MAX_SOCKETS} WebSockets are open already. Try again shortly.`,
        );
      isAccepted = true;
      this.server.handleUpgrade(request, socket, head, (opened) => onOpen(watched(opened)));
    };
    const response = await this.fetch(toRequest(request), { peer: request.socket.remoteAddress, upgrade });
    if (isAccepted) return;
    const { status, body } = await refusalOf(response);
    const headers = [
      'Connection: close',
      'Content-Type: application/json',
      `Content-Length: ${Buffer.byteLength(body)}`,
    ];
    socket.end([`HTTP/1.1 ${status} ${STATUS_CODES[status]}`, ...headers, '', body].join('\r\n'), () =>
      socket.destroy(),
    );
  }
}

/** Opens the request's WebSocket. `closed` aborts when it has ended, and it ends when its caller loses access. */
export function acceptSocket(
  c: Context<Env>,
  onOpen: (socket: WebSocket, closed: AbortSignal) => void,
): Response {
  if (!c.env.upgrade)
    throw new ApiError(
      426,
      'UPGRADE_REQUIRED',
      'This is a WebSocket. A proxy must pass the Upgrade header on.',
    );
  c.env.upgrade((socket) => {
    const lease = c.var.lease();
    const over = new AbortController();
    lease.signal.addEventListener('abort', () => {
      // A client may take its time over a close, and must not be heard meanwhile.
      socket.removeAllListeners('message');
      socket.close(ACCESS_ENDED, 'Your access has ended.');
      over.abort();
    });
    socket.on('close', () => over.abort());
    over.signal.addEventListener('abort', lease.release);
    onOpen(socket, over.signal);
  });
  return c.body(null, 204);
}

/** Drops a socket whose other end has not answered two pings. */
function watched(socket: WebSocket): WebSocket {
  let unanswered = 0;
  const pings = setInterval(
    () => (++unanswered > 2 ? socket.terminate() : socket.ping()),
    HEARTBEAT_INTERVAL_MS,
  );
  return socket
    .on('pong', () => {
      unanswered = 0;
    })
    .on('error', () => socket.terminate())
    .on('close', () => clearInterval(pings));
}

function toRequest({ headers, socket, url }: IncomingMessage): Request {
  const fields = Object.entries(headers).map(([name, value]): [string, string] => [name, String(value)]);
  return new Request(`${'encrypted' in socket ? 'https' : 'http'}://${headers.host}${url}`, {
    headers: fields,
  });
}

async function refusalOf(response: Response): Promise<{ status: number; body: string }> {
  if (response.status >= 400) return { status: response.status, body: await response.text() };
  await response.body?.cancel();
  const error = { code: 'INVALID_REQUEST', message: 'This route is not a WebSocket.' };
  return { status: 400, body: JSON.stringify({ error }) };
}
