import { failure, type LinkError } from './link-error.ts';
import type { StreamMessage } from './messages.ts';
import { CONFIRM_BYTES, LinkStream, WINDOW_BYTES, type Wire } from './stream.ts';

export function isStreamMessage(message: { type: string }): message is StreamMessage {
  return message.type.startsWith('stream.') && message.type !== 'stream.open';
}

/**
 * One end's streams on one connection. They take turns within one window, which is freed as data arrives and
 * not as it is read. So a heartbeat waits behind one window at most, and a stream that nobody reads holds up no other.
 */
export class Streams implements Wire {
  private readonly open = new Map<number, LinkStream>();
  private readonly turns: { bytes: number; begin(): void }[] = [];
  private room = WINDOW_BYTES;
  private arrivedBytes = 0;

  constructor(readonly send: (message: StreamMessage) => void) {}

  add(id: number): LinkStream {
    if (this.open.has(id)) throw new Error(`stream ${id} was opened twice`);
    const stream = new LinkStream(id, this);
    this.open.set(id, stream);
    stream.closed.addEventListener('abort', () => this.open.delete(id));
    return stream;
  }

  receive(message: StreamMessage): void {
    if (message.type === 'stream.arrived') return void this.giveBack(message.bytes);
    if (message.type === 'stream.data') this.noteArrival(message.body.length);
    // What was on its way to a stream that has closed is dropped.
    this.open.get(message.id)?.receive(message);
  }

  takeTurn(bytes: number): Promise<void> {
    return new Promise((begin) => {
      this.turns.push({ bytes, begin });
      this.giveBack(0);
    });
  }

  giveBack(bytes: number): void {
    this.room = Math.min(WINDOW_BYTES, this.room + bytes);
    for (let next = this.turns[0]; next && next.bytes <= this.room; next = this.turns[0]) {
      this.turns.shift();
      this.room -= next.bytes;
      next.begin();
    }
  }

  /** The connection has ended. */
  close(why: LinkError): void {
    for (const stream of this.open.values()) stream.settle(failure(why));
    for (const { begin } of this.turns.splice(0)) begin();
  }

  private noteArrival(bytes: number): void {
    this.arrivedBytes += bytes;
    if (this.arrivedBytes < CONFIRM_BYTES) return;
    this.send({ type: 'stream.arrived', bytes: this.arrivedBytes });
    this.arrivedBytes = 0;
  }
}
