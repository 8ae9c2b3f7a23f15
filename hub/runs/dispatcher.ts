import { errorMessage } from '../../shared/errors.ts';
import { groupBy, inGroups } from '../db/in-groups.ts';
import type { RunRow, TaskRow } from '../db/schema.ts';
import type { AgentLink } from '../fleet/agent-link.ts';
import type { Presence } from '../fleet/presence.ts';
import type { TaskTokens } from '../identity/task-tokens.ts';
import { pickNext } from './fair-queue.ts';
import { requireRun } from './history.ts';
import type { Work } from './ledger.ts';
import type { SecretSupply } from './ports.ts';
import { selectServerQueues } from './queries.ts';
import { secretsWantedBy, specOf } from './snapshot.ts';
import type { TaskChange, TaskRef, Turn } from './turn.ts';

type Dispatch = TaskRef & Pick<TaskRow, 'deliveries'>;

/** For a task that is known never to have reached its server. */
export const BACK_TO_QUEUE = {
  status: 'queued',
  reason: null,
  awaited: 0,
  dispatchedAt: null,
  finishedAt: null,
} as const;

export interface DispatchParts {
  presence: Presence;
  supply: SecretSupply;
  taskTokens: TaskTokens;
}

type Dispatched = Pick<RunRow, 'command' | 'options' | 'project' | 'userId' | 'job'>;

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
    private readonly parts: DispatchParts,
    private readonly submit: (work: Work<void>, link: AgentLink) => void,
  ) {}

  open(link: AgentLink): void {
    this.reconciled.add(link);
  }

  async feed(turn: Turn, serverIds: Iterable<string>): Promise<void> {
    for (const ids of inGroups(serverIds)) {
      const byObstacle = groupBy(await selectServerQueues(turn.tx, ids), obstacleTo);
      for (const [obstacle, tasks] of byObstacle) {
        if (obstacle)
          await turn.endTasks(tasks, { status: 'skipped', reason: `It was not started: ${obstacle}.` });
      }
      const starting: (Dispatch & { link: AgentLink })[] = [];
      for (const [serverId, tasks] of groupBy(byObstacle.get(undefined) ?? [], (task) => task.serverId)) {
        const link = this.parts.presence.linkOf(serverId);
        if (!link || !this.reconciled.has(link)) continue;
        const waiting = tasks.filter(({ status }) => status === 'queued');
        const runningBy = tasks
          .filter(({ status }) => status === 'running')
          .map(({ createdBy }) => createdBy);
        const places = (tasks[0]?.maxTasks ?? 0) - runningBy.length;
        for (const task of pickNext(waiting, runningBy, places)) starting.push({ ...task, link });
      }
      for (const [runId, tasks] of groupBy(starting, (task) => task.runId))
        await this.start(turn, runId, tasks);
    }
  }

  /** A task that has not been sent yet never will be. */
  cancel({ id, serverId }: TaskRef): void {
    if (!this.unsent.delete(id))
      this.parts.presence.linkOf(serverId)?.send({ type: 'task.cancel', taskId: id });
  }

  private async start(turn: Turn, runId: string, tasks: (Dispatch & { link: AgentLink })[]): Promise<void> {
    const run = await requireRun(turn.tx, runId);
    for (const [before, same] of groupBy(tasks, (task) => task.deliveries)) {
      const deliveries = before + 1;
      await turn.updateTasks(same, { status: 'running', awaited: 1, dispatchedAt: turn.now, deliveries });
      for (const { link, ...task } of same) {
        // The agent answers while the hub waits for its disk.
        const answered = link.probe();
        turn.afterCommit(() => void this.deliver(link, answered, { ...task, deliveries }, run));
      }
    }
  }

  private async deliver(
    link: AgentLink,
    answered: Promise<boolean>,
    task: Dispatch,
    run: Dispatched,
  ): Promise<void> {
    const { supply, taskTokens } = this.parts;
    let change: TaskChange = BACK_TO_QUEUE;
    this.unsent.set(task.id, task);
    const secrets = await supply.resolve(secretsWantedBy(run), task.serverId).catch((error) => {
      change = {
        status: 'failed',
        awaited: 0,
        finishedAt: Date.now(),
        reason: `It was not started: ${errorMessage(error)}.`,
      };
    });
    // Fetching a secret can take long enough for the first answer to go stale.
    const isAlive = secrets && (await answered) && (secrets.length === 0 || (await link.probe()));
    const isWanted = this.unsent.get(task.id) === task && this.unsent.delete(task.id);
    if (secrets && isAlive && isWanted) {
      const spec = { ...specOf(run), project: run.project, secrets, token: taskTokens.issue(task.id) };
      if (link.send({ type: 'task.start', taskId: task.id, spec })) return;
    }
    this.submit(async (turn) => {
      // It may have gone back to the queue, and out again on a newer link, in the meantime.
      const stillUnsent = await turn.tx
        .selectFrom('tasks')
        .select(['id', 'runId', 'serverId'])
        .where((eb) => eb.and({ id: task.id, deliveries: task.deliveries, status: 'running' }))
        .execute();
      await turn.updateTasks(stillUnsent, change);
    }, link);
  }
}

/** Why a queued task must not start. What was true when its run was accepted may no longer be. */
function obstacleTo(task: Awaited<ReturnType<typeof selectServerQueues>>[number]): string | undefined {
  if (task.status !== 'queued') return undefined;
  if (task.providedProject === null) return 'the server no longer provides for this project';
  if (task.adminsOnly && !task.byHubAdmin) return 'the server now serves hub admins only';
  return task.draining ? 'the server is draining' : undefined;
}
