import type { Logger } from 'pino';
import type { JobDefinition } from '../../shared/api/job-definition.ts';
import type { Db } from '../db/schema.ts';
import type { SecretBox } from '../db/secret-box.ts';
import type { Presence } from '../fleet/presence.ts';
import type { Events } from '../runs/events.ts';
import type { Blobs } from '../runs/output/blobs.ts';

export interface AlertParts {
  db: Db;
  blobs: Blobs;
  box: SecretBox;
  events: Events;
  presence: Presence;
  log: Logger;
  hubUrl: string;
}

export function createAlerts(_parts: AlertParts) {
  return {
    /** What would keep these jobs' alerts from arriving. Shown when they are saved. */
    async warningsFor(_tx: Db, _project: string, _jobs: JobDefinition[]): Promise<string[]> {
      return [];
    },
    async close(): Promise<void> {},
  };
}
