import type { Context } from 'hono';
import { ApiError } from '../api-error.ts';
import type { Env } from './routing.ts';

export interface ServerEvent {
  event: string;
  data: unknown;
  id?: string;
}

/** Gives `work` a signal that aborts when the client leaves or loses its access. In the second case, this throws. */
export async function whileAllowed<Result>(
  c: Context<Env>,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const { signal, check, release } = holdLease(c);
  try {
    const result = await work(signal);
    check();
    return result;
  } finally {
    release();
  }
}

/**
 * A body that is produced only as fast as the client takes it, and only while the client may have it.
 * When that ends, the connection breaks, so that a part cannot be mistaken for the whole.
 */
export function pullStream(
  c: Context<Env>,
  produce: (signal: AbortSignal) => AsyncGenerator<Uint8Array>,
  onRefusal: (refusal: unknown) => Uint8Array = (refusal) => {
    throw refusal;
  },
): ReadableStream<Uint8Array> {
  let lease: ReturnType<typeof holdLease> | undefined;
  async function* guarded(): AsyncGenerator<Uint8Array> {
    lease = holdLease(c);
    try {
      for await (const part of produce(lease.signal)) {
        lease.check();
        yield part;
      }
      lease.check();
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      yield onRefusal(error);
    } finally {
      lease.release();
    }
  }
  const source = guarded();
  return new ReadableStream(
    {
      async pull(controller) {
        const next = await source.next();
        if (next.done) controller.close();
        else controller.enqueue(next.value);
      },
      async cancel() {
        lease?.stop();
        await source.return(undefined);
      },
    },
    { highWaterMark: 0 },
  );
}

/** Server-sent events, one write for each batch. An empty batch is a comment, which keeps proxies from closing. */
export function eventStream(
  c: Context<Env>,
  produce: (signal: AbortSignal) => AsyncGenerator<ServerEvent[]>,
): Response {
  async function* encode(signal: AbortSignal): AsyncGenerator<Uint8Array> {
    yield Buffer.from('retry: 1000\n\n');
    for await (const events of produce(signal)) yield Buffer.from(events.map(format).join('') || ':\n\n');
  }
  // A client that reconnects is told why it is refused.
  const body = pullStream(c, encode, () => Buffer.from(': access has ended\n\n'));
  return c.body(body, 200, {
    'Content-Type': 'text/event-stream',
    'Cache-Control': 'no-store',
    'X-Accel-Buffering': 'no',
  });
}

function holdLease(c: Context<Env>): { signal: AbortSignal; stop(): void; check(): void; release(): void } {
  const lease = c.var.lease();
  const over = new AbortController();
  const stop = (): void => over.abort();
  for (const signal of [lease.signal, c.req.raw.signal]) signal.addEventListener('abort', stop);
  return { signal: over.signal, stop, check: () => lease.signal.throwIfAborted(), release: lease.release };
}

function format({ event, data, id }: ServerEvent): string {
  return `event: ${event}\n${id === undefined ? '' : `id: ${id}\n`}data: ${JSON.stringify(data)}\n\n`;
}
