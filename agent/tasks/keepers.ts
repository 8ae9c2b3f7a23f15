import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import type { TaskOrder, TaskReport } from '../../shared/link/messages.ts';
import { JOURNAL_FOLDER, KEEPERS_FOLDER } from '../keeper/channel.ts';
import { Journal } from '../keeper/journal.ts';
import { isAlive } from '../processes/identity.ts';
import { KeeperConnection, type KeeperEvents, startKeeper } from './keeper-connection.ts';

export interface Listener {
  onReport(report: TaskReport): void;
  /** What the hub was told of this server's tasks no longer holds. */
  onBroken(reason: string): void;
}

/**
 * The keepers of one server, as one. New tasks go to the keeper of this build. One of an earlier build
 * finishes what it has, and is then let go.
 */
export class Keepers {
  private readonly connections = new Set<KeeperConnection>();
  private current: KeeperConnection | undefined;
  private listener: Listener | undefined;
  private journal: Journal | undefined;
  private readonly build: string;

  private readonly events: KeeperEvents = {
    onReport: (report) => this.listener?.onReport(report),
    onEmpty: (keeper) => {
      if (this.current && keeper !== this.current) keeper.close();
    },
    onClose: (keeper) => {
      if (!this.connections.delete(keeper) || (keeper !== this.current && keeper.tasks.size === 0)) return;
      this.close();
      this.listener?.onBroken('a keeper process ended');
    },
  };

  constructor(private readonly bundle: string) {
    this.build = createHash('sha256').update(readFileSync(bundle)).digest('hex').slice(0, 16);
  }

  /** Makes sure that every task in the journal has a live keeper that we are connected to. */
  async attach(): Promise<void> {
    if (this.current && this.journal?.isIntact()) return;
    this.close();
    try {
      await this.connectAll();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** From here on, reports go to `listener`. Returns what the hub must be told first. */
  listen(listener: Listener): { journalId: string; tasks: string[] } {
    if (!this.current || !this.journal) throw new Error('a keeper process ended');
    this.listener = listener;
    return { journalId: this.journal.epoch, tasks: [...this.connections].flatMap(({ tasks }) => [...tasks]) };
  }

  stopListening(): void {
    this.listener = undefined;
    for (const keeper of this.connections) keeper.send({ type: 'pause' });
  }

  forward(order: TaskOrder): void {
    if (order.type === 'task.start' && !this.journal?.isIntact()) {
      this.listener?.onBroken('the journal folder was emptied');
      return;
    }
    (this.keeperOf(order.taskId) ?? this.current)?.send(order);
  }

  close(): void {
    const connections = [...this.connections];
    this.connections.clear();
    this.current = undefined;
    for (const keeper of connections) keeper.close();
  }

  private keeperOf(taskId: string): KeeperConnection | undefined {
    return [...this.connections].find(({ tasks }) => tasks.has(taskId));
  }

  private async connectAll(): Promise<void> {
    mkdirSync(KEEPERS_FOLDER, { recursive: true, mode: 0o700 });
    const journal = this.journal?.isIntact() ? this.journal : new Journal(JOURNAL_FOLDER);
    this.journal = journal;
    const open = async (identity: string): Promise<KeeperConnection> => {
      const keeper = await KeeperConnection.open(identity, this.events);
      this.connections.add(keeper);
      return keeper;
    };
    const identities = readdirSync(KEEPERS_FOLDER).flatMap((name) => /^(.+)\.sock$/.exec(name)?.[1] ?? []);
    for (const identity of identities.filter(isAlive)) await open(identity);

    const current =
      [...this.connections].find(
        ({ build, journalId }) => build === this.build && journalId === journal.id,
      ) ?? (await open(await startKeeper(this.bundle, this.build)));
    await current.recover();
    for (const [taskId, keeper] of journal.claims()) {
      if (!this.keeperOf(taskId)) throw new Error(`the keeper ${keeper} of task ${taskId} does not answer`);
    }
    this.current = current;
    for (const keeper of this.connections) {
      if (keeper.tasks.size === 0) this.events.onEmpty(keeper);
    }
  }
}
