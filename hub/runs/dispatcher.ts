import { errorMessage } from '../../shared/errors.ts';
import type { TaskSpec } from '../../shared/link/messages.ts';
import type { Status } from '../../shared/statuses.ts';
import { groupBy, inGroups } from '../db/in-groups.ts';
import type { RunRow, TaskRow } from '../db/schema.ts';
import type { SecretBox } from '../db/secret-box.ts';
import type { AgentLink } from '../fleet/agent-link.ts';
import type { Presence } from '../fleet/presence.ts';
import type { TaskTokens } from '../identity/task-tokens.ts';
import { pickNext } from './fair-queue.ts';
import { requireRun } from './history.ts';
import type { Work } from './ledger.ts';
import { passwordsOf } from './passwords.ts';
import type { OperationGate, OperationSupply, SecretSupply } from './ports.ts';
import { holdPrompts } from './prompt-queue.ts';
import { selectServerQueues } from './queries.ts';
import { secretsWantedBy } from './snapshot.ts';
import { isUnderstood, taskSpec } from './task-spec.ts';
import type { TaskChange, TaskRef, Turn } from './turn.ts';

type Dispatch = TaskRef & Pick<TaskRow, 'deliveries' | 'attempt' | 'serverName'>;
type QueuedTask = Awaited<ReturnType<typeof selectServerQueues>>[number];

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
  operationSupplies: OperationSupply[];
  gate: OperationGate;
  taskTokens: TaskTokens;
  box: SecretBox;
}

/**
 * Hands queued tasks to their servers.
 *
 * A task is committed as running before it is sent, and it is sent only to an agent that has just answered.
 * Once sent, it may have started, and only its agent can say otherwise. So a server that has silently gone
 * gets nothing, and its task can be called unreachable and not merely lost.
 */
export class Dispatcher {
  /** The links whose tasks have been compared with the hub's, and their capabilities. Only these are given work. */
  private readonly reconciled = new WeakMap<AgentLink, string[]>();
  /** Committed as running, and not sent yet. */
  private readonly unsent = new Map<string, Dispatch>();

  constructor(
    private readonly parts: DispatchParts,
    private readonly submit: (work: Work<void>, link: AgentLink) => void,
  ) {}

  open(link: AgentLink, capabilities: string[]): void {
    this.reconciled.set(link, capabilities);
  }

  async feed(turn: Turn, serverIds: Iterable<string>): Promise<void> {
    for (const ids of inGroups(serverIds)) {
      const byObstacle = groupBy(
        await this.throughGate(turn, await selectServerQueues(turn.tx, { serverIds: ids, now: turn.now })),
        obstacleTo,
      );
      for (const [obstacle, tasks] of byObstacle) {
        if (!obstacle) continue;
        // A retry that was merely skipped would hide the failure before it.
        for (const [status, same] of groupBy(
          tasks,
          ({ attempt }): Status => (attempt > 1 ? 'failed' : 'skipped'),
        ))
          await turn.endTasks(same, { status, reason: `It was not started: ${obstacle}.` });
      }
      const starting: (Dispatch & { link: AgentLink })[] = [];
      for (const [serverId, tasks] of groupBy(byObstacle.get(undefined) ?? [], (task) => task.serverId)) {
        const link = this.parts.presence.linkOf(serverId);
        if (!link || !this.reconciled.has(link)) continue;
        const held = await holdBack(turn, tasks);
        const waiting = tasks.filter((task) => task.status === 'queued' && !held.has(task));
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
      await turn.updateTasks(same, {
        status: 'running',
        reason: null,
        awaited: 1,
        dispatchedAt: turn.now,
        deliveries,
      });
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
    run: RunRow,
  ): Promise<void> {
    let change: TaskChange = BACK_TO_QUEUE;
    this.unsent.set(task.id, task);
    const spec = await this.specFor(link, task, run).catch((error) => {
      change = {
        status: 'failed',
        awaited: 0,
        finishedAt: Date.now(),
        reason: `It was not started: ${errorMessage(error)}.`,
      };
    });
    // Fetching a secret can take long enough for the first answer to go stale.
    const isAlive = spec && (await answered) && (spec.secrets.length === 0 || (await link.probe()));
    const isWanted = this.unsent.get(task.id) === task && this.unsent.delete(task.id);
    if (spec && isAlive && isWanted && link.send({ type: 'task.start', taskId: task.id, spec })) return;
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

  private async specFor(link: AgentLink, task: Dispatch, run: RunRow): Promise<TaskSpec> {
    const { supply, taskTokens, box } = this.parts;
    const secrets = await supply.resolve(secretsWantedBy(run), task.serverId);
    const spec = taskSpec(run, task, {
      secrets,
      passwords: passwordsOf(box, run),
      token: taskTokens.issue(task.id),
    });
    if (isUnderstood(spec, this.reconciled.get(link) ?? [])) return this.withAdditions(spec, task);
    throw new Error("the server's agent is too old for this job. Upgrade it with a new install line");
  }

  private async withAdditions(spec: TaskSpec, { runId, serverId }: Dispatch): Promise<TaskSpec> {
    const { operation, project } = spec;
    if (!operation) return spec;
    const completed = { ...spec, operation: { ...operation }, secrets: [...spec.secrets] };
    for (const supply of this.parts.operationSupplies) {
      const { fields, secrets = [] } = await supply.additionsTo(completed.operation, {
        runId,
        project,
        serverId,
      });
      Object.assign(completed.operation, fields);
      completed.secrets.push(...secrets);
    }
    return completed;
  }

  /** Ends the queued operations that the gate keeps out, and returns the other tasks. */
  private async throughGate(turn: Turn, tasks: QueuedTask[]): Promise<QueuedTask[]> {
    const waiting = tasks.filter(({ status, operation }) => status === 'queued' && operation !== null);
    const refused = new Set<QueuedTask>();
    for (const [project, ofProject] of groupBy(waiting, (task) => task.project)) {
      for (const [operation, same] of groupBy(ofProject, (task) => task.operation)) {
        const obstacle = operation && (await this.parts.gate.obstacleTo(turn.tx, operation, project));
        if (!obstacle) continue;
        const reason = `It was not started: ${obstacle.cause}.`;
        await turn.failForGood(same, { reason, finishedAt: turn.now });
        for (const task of same) refused.add(task);
      }
    }
    return refused.size > 0 ? tasks.filter((task) => !refused.has(task)) : tasks;
  }
}

/** The prompts of one server that may not start yet. Each is told why, whenever that changes. */
async function holdBack(turn: Turn, tasks: QueuedTask[]): Promise<Map<QueuedTask, string>> {
  const prompts = tasks.filter(({ kind }) => kind === 'prompt');
  const held = holdPrompts(prompts, tasks[0]?.maxPrompts ?? 0);
  const outdated = prompts.filter(
    (task) => task.status === 'queued' && task.reason !== (held.get(task) ?? null),
  );
  for (const [reason, same] of groupBy(outdated, (task) => held.get(task) ?? null))
    await turn.updateTasks(same, { reason });
  return held;
}

/** Why a queued task must not start. What was true when its run was accepted may no longer be. */
function obstacleTo(task: QueuedTask): string | undefined {
  if (task.status !== 'queued') return undefined;
  if (task.providedProject === null) return 'the server no longer provides for this project';
  if (task.adminsOnly && !task.byHubAdmin) return 'the server now serves hub admins only';
  return task.draining ? 'the server is draining' : undefined;
}
