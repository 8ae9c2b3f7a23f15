import type { Logger } from 'pino';
import type { Db } from './db/schema.ts';
import type { SecretBox } from './db/secret-box.ts';
import { AgentSecrets } from './fleet/agent-secrets.ts';
import { Enrolment } from './fleet/enrolment.ts';
import { LinkDoor } from './fleet/link-door.ts';
import { Presence } from './fleet/presence.ts';
import { Servers } from './fleet/servers.ts';
import { RunCommands } from './runs/commands.ts';
import { Engine } from './runs/engine.ts';
import { History } from './runs/history.ts';
import type { Blobs } from './runs/output/blobs.ts';
import { Feeds } from './runs/output/feeds.ts';
import { StoredOutput } from './runs/output/stored-output.ts';
import { Retention, type RetentionPolicy } from './runs/retention.ts';

export interface Foundations {
  db: Db;
  blobs: Blobs;
  box: SecretBox;
  log: Logger;
  lostAfterMs: number;
  retention: RetentionPolicy;
}

export type Services = ReturnType<typeof createServices>;

/** Builds the hub's features on its storage. */
export function createServices({ db, blobs, box, log, lostAfterMs, retention: policy }: Foundations) {
  const presence = new Presence(db, log);
  const secrets = new AgentSecrets(db, box);
  const linkDoor = new LinkDoor({ db, presence, secrets, log });
  const engine = new Engine({ db, blobs, presence, log, lostAfterMs });
  const { watchers } = engine;
  const stored = new StoredOutput(db, blobs);
  const retention = new Retention(db, engine.ledger, blobs, policy);
  retention.start(log);
  return {
    db,
    log,
    presence,
    linkDoor,
    watchers,
    stored,
    retention,
    servers: new Servers(db, presence, secrets),
    enrolment: new Enrolment(db, secrets),
    commands: new RunCommands(db, presence, engine),
    history: new History(db, presence, watchers),
    feeds: new Feeds(db, stored, presence, watchers),
    /** Stores what has been received, and lets the agents go. Their tasks carry on. */
    async close(): Promise<void> {
      linkDoor.close();
      await presence.close();
      await retention.close();
      await engine.close();
    },
  };
}
