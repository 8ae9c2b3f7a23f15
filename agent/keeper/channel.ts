/** The local connection between an agent and a keeper. Any agent must be able to talk to any older keeper. */
import type { Socket } from 'node:net';
import { join } from 'node:path';
import * as z from 'zod/mini';
import {
  decodeMessage,
  encodeMessage,
  type Message,
  type MessageOf,
  type Schemas,
} from '../../shared/link/envelope.ts';
import { taskOrders, taskReports } from '../../shared/link/messages.ts';
import type { Identity } from '../processes/identity.ts';

/**
 * Relative to the data folder, in which both processes work: a socket's path may be only about 100 bytes long.
 */
export const KEEPERS_FOLDER = 'keepers';
export const JOURNAL_FOLDER = 'journal';

export function socketPath(keeper: Identity): string {
  return join(KEEPERS_FOLDER, `${keeper}.sock`);
}

export const toKeeper = {
  ...taskOrders,
  /** Take over the tasks of dead keepers, and answer with `inventory`. */
  recover: z.object({}),
  /** The hub is gone: report nothing until asked again, and answer with `paused`. */
  pause: z.object({}),
};

export const fromKeeper = {
  ...taskReports,
  /** Also the first message of a connection. */
  inventory: z.object({ build: z.string(), journalId: z.string(), tasks: z.array(z.string()) }),
  paused: z.object({}),
  forgotten: z.object({ taskId: z.string() }),
};

export type ToKeeper = MessageOf<typeof toKeeper>;
export type FromKeeper = MessageOf<typeof fromKeeper>;

const LENGTH_BYTES = 4;

export function sendMessage(socket: Socket, message: Message): void {
  const parts = encodeMessage(message);
  const length = Buffer.allocUnsafe(LENGTH_BYTES);
  length.writeUInt32BE(parts.reduce((sum, part) => sum + part.length, 0));
  socket.cork();
  for (const part of [length, ...parts]) socket.write(part);
  // Messages of one turn leave in one write.
  process.nextTick(() => socket.uncork());
}

export function receiveMessages<Table extends Schemas>(
  socket: Socket,
  schemas: Table,
  onMessage: (message: MessageOf<Table>) => void,
): void {
  let parts: Buffer[] = [];
  let buffered = 0;
  let needed = LENGTH_BYTES;
  socket.on('data', (data: Buffer) => {
    parts.push(data);
    buffered += data.length;
    if (buffered < needed) return;
    let bytes = parts.length === 1 ? data : Buffer.concat(parts);
    while (!socket.destroyed) {
      needed = LENGTH_BYTES + (bytes.length >= LENGTH_BYTES ? bytes.readUInt32BE() : 0);
      if (bytes.length < needed) break;
      try {
        const message = decodeMessage(schemas, bytes.subarray(LENGTH_BYTES, needed));
        if (message) onMessage(message);
      } catch (error) {
        socket.destroy(error as Error);
      }
      bytes = bytes.subarray(needed);
    }
    parts = bytes.length > 0 ? [bytes] : [];
    buffered = bytes.length;
  });
}
