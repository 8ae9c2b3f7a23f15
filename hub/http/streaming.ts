import type { Context } from 'hono';

export interface ServerEvent {
  event: string;
  data: unknown;
  id?: string;
}

/** A body that is produced only as fast as the client takes it. */
export function pullStream(
  source: AsyncGenerator<Uint8Array>,
  onCancel?: () => void,
): ReadableStream<Uint8Array> {
  return new ReadableStream(
    {
      async pull(controller) {
        const next = await source.next();
        if (next.done) controller.close();
        else controller.enqueue(next.value);
      },
      async cancel() {
        onCancel?.();
        await source.return(undefined);
      },
    },
    { highWaterMark: 0 },
  );
}

/** Server-sent events, one write for each batch. An empty batch is a comment, which keeps proxies from closing. */
export function eventStream(
  c: Context,
  produce: (clientLeft: AbortSignal) => AsyncGenerator<ServerEvent[]>,
): Response {
  const cancelled = new AbortController();
  c.req.raw.signal.addEventListener('abort', () => cancelled.abort(), { once: true });
  async function* encode(): AsyncGenerator<Uint8Array> {
    yield Buffer.from('retry: 1000\n\n');
    for await (const events of produce(cancelled.signal))
      yield Buffer.from(events.map(format).join('') || ':\n\n');
  }
  return c.body(
    pullStream(encode(), () => cancelled.abort()),
    200,
    { 'Content-Type': 'text/event-stream', 'Cache-Control': 'no-store', 'X-Accel-Buffering': 'no' },
  );
}

function format({ event, data, id }: ServerEvent): string {
  return `event: ${event}\n${id === undefined ? '' : `id: ${id}\n`}data: ${JSON.stringify(data)}\n\n`;
}
