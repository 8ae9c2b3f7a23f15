import type { Logger } from 'pino';
import { errorMessage, isDiskFull } from '../../shared/errors.ts';
import type { Hello } from '../../shared/link/messages.ts';
import { isFinal } from '../../shared/statuses.ts';
import { SECOND } from '../../shared/units.ts';
import { DISK_FULL_MESSAGE } from '../api-error.ts';
import type { Db, RunRow } from '../db/schema.ts';
import type { AgentLink } from '../fleet/agent-link.ts';
import { advanceRun } from './advance.ts';
import { enforceDeadlines, loadOpenTasks } from './deadlines.ts';
import { Dispatcher, type DispatchParts } from './dispatcher.ts';
import { createEvents } from './events.ts';
import { requireRun } from './history.ts';
import { Intake } from './intake.ts';
import { Ledger, type Work } from './ledger.ts';
import type { Blobs } from './output/blobs.ts';
import { updateRun } from './queries.ts';
import { reconcile } from './reconcile.ts';
import { feedDueRetries, retryFailures } from './retries.ts';
import { storeReports } from './store-reports.ts';
import type { Turn } from './turn.ts';
import { Watchers } from './watchers.ts';

export interface EngineParts extends DispatchParts {
  db: Db;
  blobs: Blobs;
  log: Logger;
  lostAfterMs: number;
  onRunsChanged(project: string): void;
}

/** Moves runs along: it joins what happens in the fleet to the ledger, and the ledger to those who watch. */
export class Engine {
  readonly ledger: Ledger;
  readonly dispatcher: Dispatcher;
  readonly watchers = new Watchers();
  readonly events = createEvents();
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
      onCommit: (turn) => {
        this.watchers.notify(turn.revisions.keys());
        for (const project of turn.changedProjects) parts.onRunsChanged(project);
      },
      onFailure,
    });
    this.intake = new Intake(
      (reports) => storeReports(reports, { db, blobs, ledger: this.ledger, events: this.events }),
      onFailure,
    );

    const checkDeadlines: Work<void> = async (turn) => {
      await enforceDeadlines(turn, presence, lostAfterMs);
      await feedDueRetries(turn);
      await this.events.tick.emit(turn);
    };
    this.clock = setInterval(() => this.submit(checkDeadlines), SECOND);
    presence.on('report', (link, report) => this.intake.receive(link, report));
    presence.on('connected', (link, hello, since) => void this.onConnected(link, hello, since));
    presence.on('disconnected', (serverId) =>
      // Nothing changes but their `disconnected`, which viewers must hear of.
      this.submit(async (turn) => turn.updateTasks(await loadOpenTasks(turn.tx, [serverId]), {})),
    );
    presence.on('changed', (serverId) => this.submit(async (turn) => void turn.serversToFeed.add(serverId)));
  }

  /**
   * A task on a disconnected server is stopped when the server returns. Cancelling twice, or late, does no harm.
   * False if there was nothing left to stop.
   */
  async cancel(turn: Turn, { id, status, cancelRequestedAt }: RunRow): Promise<boolean> {
    const awaited = await turn.tx
      .selectFrom('tasks')
      .select(['id', 'runId', 'serverId'])
      .where((eb) => eb.and({ runId: id, awaited: 1 }))
      .execute();
    if (isFinal(status) && awaited.length === 0) return false;
    await updateRun(turn.tx, { id, change: { cancelRequestedAt: cancelRequestedAt ?? turn.now } });
    turn.runsToAdvance.add(id);
    turn.afterCommit(() => {
      for (const task of awaited) this.dispatcher.cancel(task);
    });
    return true;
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
      this.dispatcher.open(link, hello.capabilities);
      await this.ledger.commit(async (turn) => void turn.serversToFeed.add(link.serverId));
    } catch {
      link.close('the hub could not record its tasks');
    }
  }

  /** A result can let a rollout go on, that can start or skip tasks, and that changes runs again. */
  private async drawConsequences(turn: Turn): Promise<void> {
    const { failedTasks, runsToAdvance, endedRuns, serversToFeed } = turn;
    // In this order: a failure that is retried does not count, and a task that is to be skipped never starts.
    for (;;) {
      if (failedTasks.size > 0) {
        await retryFailures(turn, takeAll(failedTasks));
      } else if (runsToAdvance.size > 0) {
        for (const runId of runsToAdvance) {
          runsToAdvance.delete(runId);
          await advanceRun(turn, runId, this.events);
        }
      } else if (endedRuns.size > 0) {
        for (const id of takeAll(endedRuns))
          await this.events.runEnded.emit(turn, await requireRun(turn.tx, id));
      } else if (serversToFeed.size > 0) {
        await this.dispatcher.feed(turn, takeAll(serversToFeed));
      } else return;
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

function takeAll(set: Set<string>): string[] {
  const all = [...set];
  set.clear();
  return all;
}
