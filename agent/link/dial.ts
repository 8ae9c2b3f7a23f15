import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { type ClientOptions, WebSocket } from 'ws';
import { describeConnectionError, isCertificateError } from '../../shared/errors.ts';
import { INTERNAL_SERVERNAME, isLoopback } from '../../shared/hub-address.ts';
import type { Credentials } from '../../shared/link/credentials.ts';
import { FrameCodec, MAX_FRAME_BYTES } from '../../shared/link/frames.ts';
import {
  LINK_PATH,
  type Refusal,
  signUpgrade,
  verifyAcceptance,
  verifyRefusal,
} from '../../shared/link/handshake.ts';
import { KB, SECOND } from '../../shared/units.ts';

/** For the name lookup, the connection, TLS and the upgrade together. */
const DIAL_DEADLINE_MS = 15 * SECOND;
const MAX_REFUSAL_BYTES = 4 * KB;

export interface Connection {
  socket: WebSocket;
  codec: FrameCodec;
  /** What the WebSocket runs over. */
  transport: Socket;
}

/** The hub said no. `hubTime` is set only if it signed its answer. */
export class Refused extends Error {
  constructor(readonly refusal: Omit<Refusal, 'hubTime'> & { hubTime?: number }) {
    super(refusal.message);
  }
}

/**
 * Opens a connection to a hub that has proved that it knows this agent's secret.
 * If the hub's certificate has changed to one that this agent does not trust, it asks for the hub's internal
 * name, and verifies that against the hub's own authority. So no change of certificate strands it.
 */
export function dial(credentials: Credentials, now: number): Promise<Connection> {
  const { hub, authority = hub.ca } = credentials;
  return dialOnce(credentials, now).catch((error: Error) => {
    if (!authority || !isCertificateError(error.cause)) throw error;
    const fallback = {
      ...credentials,
      hub: { url: hub.url, ca: authority, servername: INTERNAL_SERVERNAME },
    };
    return dialOnce(fallback, now).catch((second) =>
      Promise.reject(second instanceof Refused ? second : error),
    );
  });
}

function dialOnce({ hub, serverId, secret }: Credentials, now: number): Promise<Connection> {
  const { upgrade, headers } = signUpgrade(secret, serverId, now);
  const isPrivate = hub.url.startsWith('https:') || isLoopback(new URL(hub.url).hostname);
  const socket = new WebSocket(hub.url.replace(/^http/, 'ws') + LINK_PATH, {
    headers,
    maxPayload: MAX_FRAME_BYTES,
    perMessageDeflate: false,
    // Stated, so that NODE_TLS_REJECT_UNAUTHORIZED cannot switch it off.
    rejectUnauthorized: true,
    ca: hub.ca,
    // Masking guards caches that can read the connection, and costs a third of the link's speed.
    // Where none can, a mask of zeros lets both ends skip it.
    ...(isPrivate && { generateMask: (mask: Buffer) => mask.fill(0) }),
    ...(hub.servername && { servername: hub.servername }),
  } as ClientOptions);

  return new Promise((resolve, reject) => {
    const fail = (error: Error): void => {
      clearTimeout(deadline);
      reject(error);
      socket.terminate();
    };
    const deadline = setTimeout(() => fail(new Error('it did not answer in time')), DIAL_DEADLINE_MS);
    socket.on('error', (error) => fail(new Error(describeConnectionError(error), { cause: error })));
    socket.on('upgrade', (response) => {
      const keys = verifyAcceptance(secret, upgrade, response.headers);
      if (!keys) return fail(new Error("it could not prove that it knows this agent's secret"));
      socket.once('open', () => {
        clearTimeout(deadline);
        resolve({ socket, codec: new FrameCodec(keys), transport: response.socket });
      });
    });
    socket.on('unexpected-response', async (_request, response) => {
      const body = await readStart(response);
      const refusal = verifyRefusal(secret, upgrade, response.headers, body);
      fail(refusal ? new Refused(refusal) : unsignedRefusal(response.statusCode));
    });
  });
}

function unsignedRefusal(status: number | undefined): Error {
  if (status !== 401)
    return new Error(`it answered with HTTP ${status}; a proxy must pass WebSocket upgrades`);
  const message = 'It does not know these credentials. If its data was replaced, register this server again.';
  return new Refused({ code: 'UNKNOWN', message });
}

async function readStart(response: IncomingMessage): Promise<string> {
  let body = '';
  try {
    for await (const text of response.setEncoding('utf8')) {
      body += text;
      if (body.length > MAX_REFUSAL_BYTES) break;
    }
  } catch {
    // A body that is cut short fails its signature.
  }
  return body;
}
