import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import { text } from 'node:stream/consumers';
import { freePort } from './ports.ts';
import { until } from './until.ts';

export interface Received {
  path: string;
  headers: IncomingHttpHeaders;
  raw: string;
  // biome-ignore lint/suspicious/noExplicitAny: each test knows what it has had sent
  body: any;
  at: number;
}

export type Reply = { status: number; body?: string; headers?: Record<string, string> } | 'never';

/** Takes JSON posts on loopback: a webhook's receiver, and the stand-in for the chat services. */
export class Receiver {
  readonly received: Received[] = [];
  reply: (request: Received) => Reply = () => ({ status: 200 });
  port = 0;
  private readonly server = createServer(async (request, response) => {
    const raw = await text(request).catch(() => undefined);
    if (raw === undefined) return;
    const received = {
      path: request.url ?? '',
      headers: request.headers,
      raw,
      body: JSON.parse(raw),
      at: Date.now(),
    };
    this.received.push(received);
    const reply = this.reply(received);
    if (reply !== 'never') response.writeHead(reply.status, reply.headers).end(reply.body);
  });

  get url(): string {
    return `http://127.0.0.1:${this.port}`;
  }

  /** After a close, it starts on the same port. */
  async start(): Promise<this> {
    this.port ||= await freePort();
    await once(this.server.listen(this.port, '127.0.0.1'), 'listening');
    return this;
  }

  /** Waits until so many posts have had this text in their path or body, and returns all that have. */
  having(part: string, count = 1): Promise<Received[]> {
    return until(() => {
      const found = this.received.filter(({ path, raw }) => path.includes(part) || raw.includes(part));
      return found.length >= count && found;
    });
  }

  close(): Promise<unknown> {
    this.server.closeAllConnections();
    return new Promise((resolve) => this.server.close(resolve));
  }
}
