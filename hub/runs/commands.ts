import { createHash } from 'node:crypto';
import type { RunPlan, RunRequest } from '../../shared/api/runs.ts';
import type { TaskSpec } from '../../shared/link/messages.ts';
import { isFinal } from '../../shared/statuses.ts';
import { ApiError } from '../api-error.ts';
import { newId } from '../db/ids.ts';
import { inGroups } from '../db/in-groups.ts';
import type { Db, RunRow } from '../db/schema.ts';
import type { Presence } from '../fleet/presence.ts';
import type { Caller } from '../identity/access.ts';
import type { Engine } from './engine.ts';
import { requireRun } from './history.ts';
import { batchSize, resolveShare } from './rollout.ts';
import { chooseTargets, type Target } from './targets.ts';
import type { Turn } from './turn.ts';

/** What a run keeps of the request, and a rerun copies. */
type Snapshot = Pick<
  RunRow,
  'command' | 'options' | 'selector' | 'one' | 'batch' | 'maxFailures' | 'offlineTimeoutMs'
>;

export interface Origin {
  caller: Caller;
  idempotencyKey?: string | undefined;
}

export interface Created {
  id: string;
  /** False if an earlier request with the same idempotency key made it. */
  isNew: boolean;
}

/** What people ask of runs: plan, start, start again, cancel. */
export class RunCommands {
  constructor(
    private readonly db: Db,
    private readonly presence: Presence,
    private readonly engine: Engine,
  ) {}

  async plan(request: RunRequest): Promise<RunPlan> {
    const targets = await chooseTargets(this.db, this.presence, request);
    const { command, batch, maxFailures } = snapshotOf(request, targets);
    const listed = targets.map(({ name, isOnline, draining }) => ({
      server: name,
      status: isOnline ? ('online' as const) : ('offline' as const),
      draining,
    }));
    return { dryRun: true, command, batch, maxFailures, targets: listed };
  }

  create(request: RunRequest, origin: Origin): Promise<Created> {
    return this.createOnce(origin, request, async (tx) => {
      const targets = await chooseTargets(tx, this.presence, request);
      return { snapshot: snapshotOf(request, targets), targets, rerunOf: null };
    });
  }

  /** On the same servers, whatever the selector matches now. Only a run on the least loaded one chooses afresh. */
  rerun(id: string, failedOnly: boolean, origin: Origin): Promise<Created> {
    return this.createOnce(origin, { id, failedOnly }, async (tx) => {
      const { status, command, options, selector, one, batch, maxFailures, offlineTimeoutMs } =
        await requireRun(tx, id);
      const tasks = await tx
        .selectFrom('tasks')
        .select(['serverId', 'status'])
        .where('runId', '=', id)
        .execute();
      const wanted = tasks.filter((task) => !failedOnly || task.status !== 'completed');
      if (!isFinal(status))
        throw new ApiError(409, 'RUN_ACTIVE', `Run ${id} has not ended. Wait for it, or cancel it.`);
      if (wanted.length === 0)
        throw new ApiError(409, 'NOTHING_TO_RERUN', `Run ${id} completed on every server.`);
      const serverIds = one ? undefined : new Set(wanted.map(({ serverId }) => serverId));
      const targets = await chooseTargets(tx, this.presence, {
        on: selector ?? undefined,
        one: one === 1,
        serverIds,
      });
      const rollout = { batch: Math.min(batch, targets.length), maxFailures, offlineTimeoutMs };
      return { snapshot: { command, options, selector, one, ...rollout }, targets, rerunOf: id };
    });
  }

  /** A task on a disconnected server is stopped when the server returns. Cancelling twice, or late, does no harm. */
  cancel(id: string): Promise<void> {
    return this.engine.ledger.commit(async (turn) => {
      const run = await requireRun(turn.tx, id);
      const awaited = await turn.tx
        .selectFrom('tasks')
        .select(['id', 'runId', 'serverId'])
        .where((eb) => eb.and({ runId: id, awaited: 1 }))
        .execute();
      if (isFinal(run.status) && awaited.length === 0) return;
      const cancelRequestedAt = run.cancelRequestedAt ?? turn.now;
      await turn.tx.updateTable('runs').set({ cancelRequestedAt }).where('id', '=', id).execute();
      turn.runsToAdvance.add(id);
      turn.afterCommit(() => {
        for (const task of awaited) this.engine.dispatcher.cancel(task);
      });
    });
  }

  private createOnce(
    { caller, idempotencyKey }: Origin,
    request: object,
    prepare: (tx: Db) => Promise<{ snapshot: Snapshot; targets: Target[]; rerunOf: string | null }>,
  ): Promise<Created> {
    const requestHash = idempotencyKey ? createHash('sha256').update(canonical(request)).digest('hex') : null;
    return this.engine.ledger.commit(async (turn) => {
      const earlier =
        idempotencyKey &&
        (await turn.tx
          .selectFrom('runs')
          .select(['id', 'requestHash'])
          .where((eb) => eb.and({ createdBy: caller.id, idempotencyKey }))
          .executeTakeFirst());
      if (earlier) {
        if (earlier.requestHash === requestHash) return { id: earlier.id, isNew: false };
        const message = `This Idempotency-Key was used for a different request, which made run ${earlier.id}.`;
        throw new ApiError(422, 'IDEMPOTENCY_KEY_REUSED', message);
      }
      const { snapshot, targets, rerunOf } = await prepare(turn.tx);
      const origin = { createdBy: caller.id, idempotencyKey: idempotencyKey ?? null, requestHash, rerunOf };
      return { id: await insertRun(turn, { ...snapshot, ...origin }, targets), isNew: true };
    });
  }
}

function snapshotOf(request: RunRequest, targets: Target[]): Snapshot {
  const { command, dir, user, shell, env, tty, timeout, maxOutput, maxFailures } = request;
  const options: Omit<TaskSpec, 'command'> = {
    dir,
    user,
    shell,
    env,
    tty,
    timeoutMs: timeout,
    maxOutputBytes: maxOutput,
  };
  return {
    command,
    options: JSON.stringify(options),
    selector: request.on ?? null,
    one: request.one ? 1 : 0,
    batch: batchSize(request.batch, targets.length),
    maxFailures: maxFailures === undefined ? null : resolveShare(maxFailures, targets.length),
    offlineTimeoutMs: request.offlineTimeout,
  };
}

async function insertRun(
  turn: Turn,
  run: Snapshot & Pick<RunRow, 'createdBy' | 'idempotencyKey' | 'requestHash' | 'rerunOf'>,
  targets: Target[],
): Promise<string> {
  const id = newId();
  const start = { status: 'queued', revision: 1 } as const;
  await turn.tx
    .insertInto('runs')
    .values({ ...run, ...start, id, counts: '{}', chunkCount: 0, storedBytes: 0, createdAt: turn.now })
    .execute();
  const nothingYet = {
    deliveries: 0,
    awaited: 0,
    receivedBytes: 0,
    outputBytes: 0,
    blobBytes: 0,
    droppedBytes: 0,
  } as const;
  const tasks = targets.map((server, position) => ({
    ...start,
    ...nothingYet,
    id: `${id}-${position + 1}`,
    runId: id,
    position,
    serverId: server.id,
    serverName: server.name,
    attempt: 1,
  }));
  for (const group of inGroups(tasks)) await turn.tx.insertInto('tasks').values(group).execute();
  turn.revisions.set(id, start.revision);
  turn.runsToAdvance.add(id);
  return id;
}

/** The same request gives the same text, in whatever order its keys were written. */
function canonical(request: object): string {
  return JSON.stringify(request, (_key, value) =>
    value?.constructor === Object
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value,
  );
}
