import type { TaskSpec } from '../../shared/link/messages.ts';
import { groupBy, inGroups } from '../db/in-groups.ts';
import { IS_OPEN } from '../db/open-tasks.ts';
import type { Db, RunRow, TaskRow } from '../db/schema.ts';
import type { AgentLink } from '../fleet/agent-link.ts';
import type { Presence } from '../fleet/presence.ts';
import { pickNext } from './fair-queue.ts';
import type { Work } from './ledger.ts';
import type { TaskRef, Turn } from './turn.ts';

type Dispatch = TaskRef & Pick<TaskRow, 'deliveries'>;

/** For a task that is known never to have reached its server. */
export const BACK_TO_QUEUE = {
  status: 'queued',
  reason: null,
  awaited: 0,
  dispatchedAt: null,
  finishedAt: null,
} as const;

export function specOf({ command, options }: Pick<RunRow, 'command' | 'options'>): TaskSpec {
  return { command, ...JSON.parse(options) };
}

/**
 * Hands queued tasks to their servers.
 *
 * A task is committed as running before it is sent, and it is sent only to an agent that has just answered.
 * Once sent, it may have started, and only its agent can say otherwise. So a server that has silently gone
 * gets nothing, and its task can be called unreachable and not merely lost.
 */
export class Dispatcher {
  /** The links whose tasks have been compared with the hub's. Only these are given work. */
  private readonly reconciled = new WeakSet<AgentLink>();
  /** Committed as running, and not sent yet. */
  private readonly unsent = new Map<string, Dispatch>();

  constructor(
    private readonly presence: Presence,
    private readonly submit: (work: Work<void>) => void,
  ) {}

  open(link: AgentLink): void {
    this.reconciled.add(link);
  }

  async feed(turn: Turn, serverIds: Iterable<string>): Promise<void> {
    for (const ids of inGroups(serverIds)) {
      const starting: (Dispatch & { link: AgentLink })[] = [];
      const skipped: TaskRef[] = [];
      for (const [serverId, tasks] of groupBy(await loadQueues(turn.tx, ids), (task) => task.serverId)) {
        const waiting = tasks.filter(({ status }) => status === 'queued');
        const runningBy = tasks
          .filter(({ status }) => status === 'running')
          .map(({ createdBy }) => createdBy);
        const link = this.presence.linkOf(serverId);
        if (tasks[0]?.draining) {
          skipped.push(...waiting);
        } else if (link && this.reconciled.has(link)) {
          const places = (tasks[0]?.maxTasks ?? 0) - runningBy.length;
          for (const task of pickNext(waiting, runningBy, places)) starting.push({ ...task, link });
        }
      }
      await turn.endTasks(skipped, {
        status: 'skipped',
        reason: 'It was not started: the server is draining.',
      });
      for (const [runId, tasks] of groupBy(starting, (task) => task.runId))
        await this.start(turn, runId, tasks);
    }
  }

  /** A task that has not been sent yet never will be. */
  cancel({ id, serverId }: TaskRef): void {
    if (!this.unsent.delete(id)) this.presence.linkOf(serverId)?.send({ type: 'task.cancel', taskId: id });
  }

  private async start(turn: Turn, runId: string, tasks: (Dispatch & { link: AgentLink })[]): Promise<void> {
    const run = turn.tx.selectFrom('runs').select(['command', 'options']).where('id', '=', runId);
    const spec = specOf(await run.executeTakeFirstOrThrow());
    for (const [before, same] of groupBy(tasks, (task) => task.deliveries)) {
      const deliveries = before + 1;
      await turn.updateTasks(same, { status: 'running', awaited: 1, dispatchedAt: turn.now, deliveries });
      turn.afterCommit(() => {
        for (const { link, ...task } of same) void this.deliver(link, { ...task, deliveries }, spec);
      });
    }
  }

  private async deliver(link: AgentLink, task: Dispatch, spec: TaskSpec): Promise<void> {
    this.unsent.set(task.id, task);
    const isAlive = await link.probe();
    const isWanted = this.unsent.get(task.id) === task && this.unsent.delete(task.id);
    if (isAlive && isWanted && link.send({ type: 'task.start', taskId: task.id, spec })) return;
    this.submit(async (turn) => {
      // It may have gone back to the queue, and out again on a newer link, in the meantime.
      const stillUnsent = await turn.tx
        .selectFrom('tasks')
        .select(['id', 'runId', 'serverId'])
        .where((eb) => eb.and({ id: task.id, deliveries: task.deliveries, status: 'running' }))
        .execute();
      await turn.updateTasks(stillUnsent, BACK_TO_QUEUE);
    });
  }
}

function loadQueues(tx: Db, serverIds: string[]) {
  return tx
    .selectFrom('tasks')
    .innerJoin('servers', 'servers.id', 'tasks.serverId')
    .innerJoin('runs', 'runs.id', 'tasks.runId')
    .select(['tasks.id', 'runId', 'serverId', 'tasks.status', 'admittedAt', 'deliveries'])
    .select(['createdBy', 'maxTasks', 'draining'])
    .where(IS_OPEN)
    .where('serverId', 'in', serverIds)
    .where('admittedAt', 'is not', null)
    .execute();
}
