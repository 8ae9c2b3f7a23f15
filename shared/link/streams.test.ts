import { randomBytes } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { MB } from '../units.ts';
import { LinkError } from './link-error.ts';
import type { StreamMessage } from './messages.ts';
import { type LinkStream, WINDOW_BYTES } from './stream.ts';
import { Streams } from './streams.ts';

/** Two ends, with a wire from the first that delivers only when it is told to. */
function connected() {
  const onWire: StreamMessage[] = [];
  const near = new Streams((message) => onWire.push(message));
  const far = new Streams((message) => near.receive(message));
  const deliver = async (): Promise<void> => {
    for (await nextTurn(); onWire.length > 0; await nextTurn())
      for (const message of onWire.splice(0)) far.receive(message);
  };
  return { near, far, onWire, deliver, pair: (id: number) => [near.add(id), far.add(id)] as const };
}

async function readAll(stream: LinkStream): Promise<Buffer> {
  const parts: Buffer[] = [];
  for await (const part of stream.read()) parts.push(part);
  return Buffer.concat(parts);
}

test('however many streams write, a slow wire holds one window', async () => {
  const { onWire, pair } = connected();
  for (let id = 0; id < 20; id++) void pair(id)[0].write(Buffer.alloc(MB));

  await nextTurn();

  expect(onWire.reduce((sum, message) => sum + message.body.length, 0)).toBe(WINDOW_BYTES);
});

test('streams that are not read, or are closed while they wait, hold up no other', async () => {
  const { deliver, pair } = connected();
  const stalled = Array.from({ length: 40 }, (_, id) => pair(id)[0]);
  let finished = 0;
  for (const stream of stalled) void stream.write(Buffer.alloc(MB)).then(() => finished++);
  await nextTurn();
  for (const stream of stalled.slice(4)) stream.close({});
  const [writer, reader] = pair(99);
  const bytes = randomBytes(3 * MB + 1);

  void writer.write(bytes).then(() => writer.close({ result: 'whole' }));
  const [received] = await Promise.all([readAll(reader), deliver()]);

  expect(received.equals(bytes)).toBe(true);
  expect(await reader.result()).toBe('whole');
  expect(finished).toBe(36);
});

test('one direction can end while the other goes on', async () => {
  const { deliver, pair } = connected();
  const [here, there] = pair(1);
  await here.write(Buffer.from('question'));
  here.end();
  await deliver();

  expect(String(await readAll(there))).toBe('question');
  await there.write(Buffer.from('answer'));
  there.end();
  expect(String(await readAll(here))).toBe('answer');
});

test('a broken link frees readers and writers, and is not taken for an end', async () => {
  const { near, pair } = connected();
  const [stream] = pair(1);
  const waiting = Promise.all([stream.write(Buffer.alloc(MB)), readAll(stream)]);
  await nextTurn();

  near.close(new LinkError('OFFLINE', 'it broke'));

  await waiting;
  await expect(stream.result()).rejects.toMatchObject({ code: 'OFFLINE' });
});

test('data beyond the window is refused', () => {
  const { far, pair } = connected();
  pair(1);
  far.receive({ type: 'stream.data', id: 1, body: Buffer.alloc(WINDOW_BYTES) });

  expect(() => far.receive({ type: 'stream.data', id: 1, body: Buffer.alloc(1) })).toThrow(
    'more than its window',
  );
});
