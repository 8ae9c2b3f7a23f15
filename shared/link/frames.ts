import { createHmac, timingSafeEqual } from 'node:crypto';
import { MB } from '../units.ts';
import type { SessionKeys } from './handshake.ts';

const COUNTER_BYTES = 6;
const MAC_BYTES = 32;

/** Room for the largest task that the API accepts, and for the longest list of tasks in a greeting. */
export const MAX_FRAME_BYTES = 4 * MB;

/**
 * Seals and opens the frames of one connection: `counter | payload | HMAC(counter | payload)`.
 * The keys belong to one direction of one connection and the counter to one place in it, so a frame
 * that is forged, replayed, reordered or reflected does not open.
 */
export class FrameCodec {
  private sent = 0;
  private received = 0;

  constructor(private readonly keys: SessionKeys) {}

  seal(parts: Buffer[]): Buffer {
    const frame = Buffer.allocUnsafe(
      parts.reduce((sum, part) => sum + part.length, COUNTER_BYTES + MAC_BYTES),
    );
    let at = frame.writeUIntBE(this.sent++, 0, COUNTER_BYTES);
    for (const part of parts) at += part.copy(frame, at);
    createHmac('sha256', this.keys.send).update(frame.subarray(0, at)).digest().copy(frame, at);
    return frame;
  }

  open(frame: Buffer): Buffer {
    if (frame.length < COUNTER_BYTES + MAC_BYTES) throw new Error('a frame is too short to be signed');
    const signed = frame.subarray(0, -MAC_BYTES);
    const expected = createHmac('sha256', this.keys.receive).update(signed).digest();
    if (!timingSafeEqual(expected, frame.subarray(-MAC_BYTES))) {
      throw new Error('a frame has a wrong signature: it was forged or damaged');
    }
    const counter = signed.readUIntBE(0, COUNTER_BYTES);
    if (counter !== this.received) {
      throw new Error(
        `frame ${counter} came in place of frame ${this.received}: it was replayed or reordered`,
      );
    }
    this.received++;
    return signed.subarray(COUNTER_BYTES);
  }
}
