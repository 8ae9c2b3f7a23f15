import { KB } from '../units.ts';
import { resultOf } from './link-error.ts';
import type { Outcome, StreamMessage } from './messages.ts';

/** The most that one stream may have sent and not had read. All streams together may have as much on the wire. */
export const WINDOW_BYTES = 512 * KB;
export const CHUNK_BYTES = 32 * KB;
/** Fewer bytes than this are not worth a message, and cannot fill a window. */
export const CONFIRM_BYTES = 64 * KB;

export interface Wire {
  send(message: StreamMessage): void;
  /** Resolves when this many bytes may be sent. They count as sent from then on. */
  takeTurn(bytes: number): Promise<void>;
  /** For a turn that was not used. */
  giveBack(bytes: number): void;
}

/** Two-way bytes on the link. Both ends use this class. It has one reader and one writer at a time. */
export class LinkStream {
  onSignal: (signal: unknown) => void = () => {};
  private readonly over = new AbortController();
  /** Aborts when either side has closed it, or the link has broken. */
  readonly closed = this.over.signal;
  private outcome: Outcome | undefined;
  private credit = WINDOW_BYTES;
  private readonly unread: Buffer[] = [];
  private unconfirmedBytes = 0;
  private hasEnded = false;
  private wakeReader = (): void => {};
  private wakeWriter = (): void => {};

  constructor(
    readonly id: number,
    private readonly wire: Wire,
  ) {}

  /** Resolves once all of it has left, or the stream has closed. */
  async write(data: Buffer): Promise<void> {
    for (let at = 0; at < data.length; at += CHUNK_BYTES) {
      const body = data.subarray(at, at + CHUNK_BYTES);
      while (this.credit < body.length && !this.outcome) {
        await new Promise<void>((resolve) => {
          this.wakeWriter = resolve;
        });
      }
      if (this.outcome) return;
      this.credit -= body.length;
      await this.wire.takeTurn(body.length);
      if (this.outcome) return this.wire.giveBack(body.length);
      this.wire.send({ type: 'stream.data', id: this.id, body });
    }
  }

  /** What the other side writes, until it ends or closes. All that it sent before that is delivered. */
  async *read(): AsyncGenerator<Buffer> {
    for (let taken = 0; ; ) {
      const data = this.unread.shift();
      if (data) {
        yield data;
        taken += data.length;
        if (taken < CONFIRM_BYTES || this.outcome) continue;
        this.unconfirmedBytes -= taken;
        this.wire.send({ type: 'stream.credit', id: this.id, bytes: taken });
        taken = 0;
      } else if (this.outcome || this.hasEnded) {
        return;
      } else {
        await new Promise<void>((resolve) => {
          this.wakeReader = resolve;
        });
      }
    }
  }

  /** What it was closed with. Rejects if that is an error. */
  async result(): Promise<unknown> {
    if (!this.outcome) await new Promise((resolve) => this.closed.addEventListener('abort', resolve));
    return resultOf(this.outcome as Outcome);
  }

  signal(signal: unknown): void {
    if (!this.outcome) this.wire.send({ type: 'stream.signal', id: this.id, signal });
  }

  /** Ends this direction only. */
  end(): void {
    if (!this.outcome) this.wire.send({ type: 'stream.end', id: this.id });
  }

  /** Ends both directions, and drops what has not been read. */
  close(outcome: Outcome): void {
    this.unread.length = 0;
    if (this.outcome) return;
    this.settle(outcome);
    this.wire.send({ type: 'stream.close', id: this.id, ...outcome });
  }

  /** Closes this end without a word to the other. */
  settle({ result, error }: Outcome): void {
    this.outcome ??= { result, error };
    this.over.abort();
    this.wakeReader();
    this.wakeWriter();
  }

  /** Throws if the other side breaks the rules. */
  receive(message: StreamMessage): void {
    if (message.type === 'stream.data' && message.body.length > 0) {
      this.unconfirmedBytes += message.body.length;
      if (this.unconfirmedBytes > WINDOW_BYTES) throw new Error('a stream was sent more than its window');
      // A copy, or a few bytes would hold on to all that was read with them.
      this.unread.push(Buffer.from(message.body));
    } else if (message.type === 'stream.credit') {
      this.credit = Math.min(WINDOW_BYTES, this.credit + message.bytes);
    } else if (message.type === 'stream.signal') this.onSignal(message.signal);
    else if (message.type === 'stream.end') this.hasEnded = true;
    else if (message.type === 'stream.close') this.settle(message);
    this.wakeReader();
    this.wakeWriter();
  }
}
