import type { Logger } from 'pino';
import type { Db } from '../db/schema.ts';
import type { Presence } from '../fleet/presence.ts';

export class Metrics {
  constructor(readonly parts: { db: Db; presence: Presence; log: Logger }) {}

  async close(): Promise<void> {}
}
