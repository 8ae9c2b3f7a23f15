import type { Logger } from 'pino';
import { errorMessage, isDiskFull } from '../../shared/errors.ts';
import type { Hello } from '../../shared/link/messages.ts';
import { SECOND } from '../../shared/units.ts';
import { DISK_FULL_MESSAGE } from '../api-error.ts';
import type { Db } from '../db/schema.ts';
import type { AgentLink } from '../fleet/agent-link.ts';
import { advanceRun } from './advance.ts';
import { enforceDeadlines, loadOpenTasks } from './deadlines.ts';
import { Dispatcher, type DispatchParts } from './dispatcher.ts';
import { Intake } from './intake.ts';
import { Ledger, type Work } from './ledger.ts';
import type { Blobs } from './output/blobs.ts';
import { reconcile } from './reconcile.ts';
import { storeReports } from './store-reports.ts';
import type { Turn } from './turn.ts';
import { Watchers } from './watchers.ts';

export interface EngineParts extends DispatchParts {
  db: Db;
  blobs: Blobs;
  log: Logger;
  lostAfterMs: number;
}

/** Moves runs along: it joins what happens in the fleet to the ledger, and the ledger to those who watch. */
export class Engine {
  readonly ledger: Ledger;
  readonly dispatcher: Dispatcher;
  readonly watchers = new Watchers();
  private readonly intake: Intake;
  private readonly clock: NodeJS.Timeout;

  constructor(private readonly parts: EngineParts) {
    const { db, blobs, presence, lostAfterMs } = parts;
    const onFailure = (error: unknown): void => this.onFailure(error);
    this.dispatcher = new Dispatcher(parts, (work, link) => {
      // Its next connection then finds that the task never arrived.
      this.ledger.commit(work).catch(() => link.close('the hub could not record a task'));
    });
    this.ledger = new Ledger(db, {
      beforeCommit: (turn) => this.drawConsequences(turn),
      onCommit: (turn) => this.watchers.notify(turn.revisions.keys()),
      onFailure,
    });
    this.intake = new Intake((reports) => storeReports(reports, db, blobs, this.ledger), onFailure);

    const checkDeadlines: Work<void> = (turn) => enforceDeadlines(turn, presence, lostAfterMs);
    this.clock = setInterval(() => this.submit(checkDeadlines), SECOND);
    presence.on('report', (link, report) => this.intake.receive(link, report));
    presence.on('connected', (link, hello, since) => void this.onConnected(link, hello, since));
    presence.on('disconnected', (serverId) =>
      // Nothing changes but their `disconnected`, which viewers must hear of.
      this.submit(async (turn) => turn.updateTasks(await loadOpenTasks(turn.tx, [serverId]), {})),
    );
    presence.on('changed', (serverId) => this.submit(async (turn) => void turn.serversToFeed.add(serverId)));
  }

  /** Call it after the links have been closed. */
  async close(): Promise<void> {
    clearInterval(this.clock);
    await this.intake.flush();
    await this.ledger.idle();
  }

  /** For work that nobody waits for. If it fails, the next connection or deadline check makes up for it. */
  private submit(work: Work<void>): void {
    this.ledger.commit(work).catch(() => {});
  }

  private async onConnected(link: AgentLink, hello: Hello, since: number): Promise<void> {
    try {
      // What the link before this one reported comes first.
      await this.intake.flush();
      if (!link.isOpen) return;
      const absence = { since, hubStartedAt: this.parts.presence.startedAt };
      await this.ledger.commit((turn) => reconcile(turn, link, hello, absence));
      this.dispatcher.open(link);
      await this.ledger.commit(async (turn) => void turn.serversToFeed.add(link.serverId));
    } catch {
      link.close('the hub could not record its tasks');
    }
  }

  /** A result can let a rollout go on, that can start or skip tasks, and that changes runs again. */
  private async drawConsequences(turn: Turn): Promise<void> {
    while (turn.runsToAdvance.size + turn.serversToFeed.size > 0) {
      // Rollouts first, so that a task which is to be skipped or cancelled is never started.
      for (const runId of turn.runsToAdvance) {
        turn.runsToAdvance.delete(runId);
        await advanceRun(turn, runId);
      }
      const serverIds = [...turn.serversToFeed];
      turn.serversToFeed.clear();
      await this.dispatcher.feed(turn, serverIds);
    }
  }

  private onFailure(error: unknown): void {
    const cause = isDiskFull(error)
      ? DISK_FULL_MESSAGE
      : `The hub cannot write its data: ${errorMessage(error)}.`;
    const message = `${cause} Running tasks carry on, and their servers keep the output until it can be stored.`;
    if (this.watchers.trouble !== message) this.parts.log.error({ err: error }, cause);
    this.watchers.reportTrouble(message);
  }
}
