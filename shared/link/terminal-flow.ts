import { KB } from '../units.ts';

/** The most that either end of a terminal's WebSocket may have sent without an `ack`. */
export const TERMINAL_WINDOW_BYTES = 256 * KB;
const CHUNK_BYTES = 32 * KB;

/**
 * Flow control on a terminal's WebSocket, for the hub, the CLI and the browser. A browser cannot stop reading
 * a socket, and an end that did would stop hearing pings and resizes too.
 */
export class TerminalFlow {
  private unacknowledged = 0;
  private consumed = 0;
  private sent: Promise<void> = Promise.resolve();
  private wake = (): void => {};
  private isClosed = false;

  constructor(private readonly transmit: (message: Uint8Array | string) => unknown) {}

  /** Resolves once it has left, after all that was sent before it. */
  send(data: Uint8Array): Promise<void> {
    this.sent = this.sent.then(async () => {
      for (let at = 0; at < data.length; at += CHUNK_BYTES) {
        const chunk = data.subarray(at, at + CHUNK_BYTES);
        while (this.unacknowledged + chunk.length > TERMINAL_WINDOW_BYTES && !this.isClosed) {
          await new Promise<void>((resolve) => {
            this.wake = resolve;
          });
        }
        if (this.isClosed) return;
        this.unacknowledged += chunk.length;
        await this.transmit(chunk);
      }
    });
    return this.sent;
  }

  onAck(bytes: number): void {
    this.unacknowledged = Math.max(0, this.unacknowledged - bytes);
    this.wake();
  }

  /** This end has dealt with so many more bytes. */
  acknowledge(bytes: number): void {
    this.consumed += bytes;
    if (this.consumed < CHUNK_BYTES || this.isClosed) return;
    this.transmit(JSON.stringify({ type: 'ack', bytes: this.consumed }));
    this.consumed = 0;
  }

  close(): void {
    this.isClosed = true;
    this.wake();
  }
}
