import { createHash } from 'node:crypto';
import type { RunPlan, RunRequest } from '../../shared/api/runs.ts';
import { canonicalJson } from '../../shared/canonical-json.ts';
import { splitCap } from '../../shared/limits.ts';
import { isFinal } from '../../shared/statuses.ts';
import { ApiError, forbidden } from '../api-error.ts';
import type { Trail } from '../audit/audit-log.ts';
import { flag } from '../db/columns.ts';
import { newId } from '../db/ids.ts';
import { inGroups } from '../db/in-groups.ts';
import type { Db, RunRow } from '../db/schema.ts';
import type { Presence } from '../fleet/presence.ts';
import { type Caller, can } from '../identity/caller.ts';
import type { Engine } from './engine.ts';
import { requireRun } from './history.ts';
import type { JobSource, Order, SecretSupply } from './ports.ts';
import { insertRunRow, insertTasks } from './queries.ts';
import { noCounts } from './rollout.ts';
import { copySnapshot, type Snapshot, secretsWantedBy, specOf, takeSnapshot } from './snapshot.ts';
import { chooseTargets, type Target } from './targets.ts';
import type { Turn } from './turn.ts';

export interface Origin {
  caller: Caller;
  project: string;
  trail: Trail;
  idempotencyKey?: string | undefined;
}

export interface Created {
  id: string;
  /** False if an earlier request with the same idempotency key made it. */
  isNew: boolean;
}

/** A run that has passed every check, and has not been written yet. */
interface Draft {
  run: Snapshot & Pick<RunRow, 'project' | 'userId' | 'isAdHoc' | 'byHubAdmin' | 'rerunOf'>;
  targets: Target[];
}

export interface CommandParts {
  db: Db;
  presence: Presence;
  engine: Engine;
  jobs: JobSource;
  supply: SecretSupply;
}

/** What people ask of runs: plan, start, start again, cancel. */
export class RunCommands {
  constructor(private readonly parts: CommandParts) {}

  async plan(request: RunRequest, origin: Origin): Promise<RunPlan> {
    const { run, targets } = await this.draft(this.parts.db, request, origin);
    const listed = targets.map(({ name, isOnline, draining }) => ({
      server: name,
      status: isOnline ? ('online' as const) : ('offline' as const),
      draining,
    }));
    return {
      dryRun: true,
      command: run.command,
      batch: run.batch,
      maxFailures: run.maxFailures,
      targets: listed,
    };
  }

  create(request: RunRequest, origin: Origin): Promise<Created> {
    return this.createOnce(origin, request, (tx) => this.draft(tx, request, origin));
  }

  /** On the same servers, whatever the selector matches now. Only a run on the least loaded one chooses afresh. */
  rerun(id: string, failedOnly: boolean, origin: Origin): Promise<Created> {
    const { caller, project } = origin;
    return this.createOnce(origin, { id, failedOnly }, async (tx) => {
      const { run: first, isOutdated } = await this.requireControl(tx, id, origin);
      // Otherwise, changing or deleting a dangerous job would not take it away from operators.
      if (isOutdated && !can(caller, 'write:runs', project)) {
        throw forbidden(
          `The job ${first.job} has been changed or deleted since, so repeating this run takes a maintainer.`,
        );
      }
      const tasks = await tx
        .selectFrom('tasks')
        .select(['serverId', 'status'])
        .where('runId', '=', id)
        .execute();
      const wanted = tasks.filter((task) => !failedOnly || task.status !== 'completed');
      if (!isFinal(first.status))
        throw new ApiError(409, 'RUN_ACTIVE', `Run ${id} has not ended. Wait for it, or cancel it.`);
      if (wanted.length === 0)
        throw new ApiError(409, 'NOTHING_TO_RERUN', `Run ${id} completed on every server.`);

      const byHubAdmin = caller.isAdmin && first.byHubAdmin === 1;
      const serverIds = first.one ? undefined : new Set(wanted.map(({ serverId }) => serverId));
      const choice = {
        project,
        byHubAdmin,
        on: first.selector ?? undefined,
        one: first.one === 1,
        serverIds,
      };
      const targets = await chooseTargets(tx, this.parts.presence, choice);
      const origins = {
        project,
        userId: caller.userId ?? null,
        isAdHoc: first.isAdHoc,
        byHubAdmin: flag(byHubAdmin),
        rerunOf: id,
      };
      return this.withSecretsChecked(tx, {
        run: { ...copySnapshot(first, targets.length), ...origins },
        targets,
      });
    });
  }

  /** A task on a disconnected server is stopped when the server returns. Cancelling twice, or late, does no harm. */
  cancel(id: string, origin: Origin): Promise<void> {
    const { ledger, dispatcher } = this.parts.engine;
    return ledger.commit(async (turn) => {
      const { run } = await this.requireControl(turn.tx, id, origin);
      const awaited = await turn.tx
        .selectFrom('tasks')
        .select(['id', 'runId', 'serverId'])
        .where((eb) => eb.and({ runId: id, awaited: 1 }))
        .execute();
      if (isFinal(run.status) && awaited.length === 0) return;
      const cancelRequestedAt = run.cancelRequestedAt ?? turn.now;
      await turn.tx.updateTable('runs').set({ cancelRequestedAt }).where('id', '=', id).execute();
      await origin.trail.write(turn.tx, 'ok');
      turn.runsToAdvance.add(id);
      turn.afterCommit(() => {
        for (const task of awaited) dispatcher.cancel(task);
      });
    });
  }

  private async draft(tx: Db, request: RunRequest, { caller, project }: Origin): Promise<Draft> {
    const { job, params, command = '', on, ...options } = request;
    const saved =
      job === undefined ? undefined : await this.parts.jobs.orderFor(tx, project, job, params, caller);
    const order: Order = saved ? { ...saved, on: on ?? saved.on } : { ...options, command, on };
    const byHubAdmin = caller.isAdmin && (order.job?.byHubAdmin ?? true);
    const targets = await chooseTargets(tx, this.parts.presence, {
      project,
      byHubAdmin,
      on: order.on,
      one: order.one,
    });
    const isAdHoc = flag(!saved || on !== undefined);
    const origins = {
      project,
      userId: caller.userId ?? null,
      isAdHoc,
      byHubAdmin: flag(byHubAdmin),
      rerunOf: null,
    };
    return this.withSecretsChecked(tx, {
      run: { ...takeSnapshot(order, targets.length), ...origins },
      targets,
    });
  }

  private async withSecretsChecked(tx: Db, draft: Draft): Promise<Draft> {
    await this.parts.supply.requireAll(tx, secretsWantedBy(draft.run), draft.targets);
    return draft;
  }

  /** A job that narrows who may run it narrows who may repeat and cancel its runs. */
  private async requireControl(
    tx: Db,
    id: string,
    { caller }: Origin,
  ): Promise<{ run: RunRow; isOutdated: boolean }> {
    const run = await requireRun(tx, id);
    if (run.job === null) return { run, isOutdated: false };
    return {
      run,
      isOutdated: run.jobVersion !== (await this.parts.jobs.requireRunner(tx, run.project, run.job, caller)),
    };
  }

  private createOnce(origin: Origin, request: object, prepare: (tx: Db) => Promise<Draft>): Promise<Created> {
    const { caller, project, trail, idempotencyKey } = origin;
    const requestHash = idempotencyKey
      ? createHash('sha256')
          .update(canonicalJson({ ...request, project }))
          .digest('hex')
      : null;
    return this.parts.engine.ledger.commit(async (turn) => {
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
      const { run, targets } = await prepare(turn.tx);
      const creator = {
        createdBy: caller.id,
        createdByName: caller.name,
        idempotencyKey: idempotencyKey ?? null,
        requestHash,
      };
      const id = await insertRun(turn, { ...run, ...creator }, targets);
      const details = {
        servers: targets.length,
        ...(run.rerunOf && { rerunOf: run.rerunOf, job: run.job ?? undefined }),
      };
      await trail.note({ target: id, details }).write(turn.tx, 'ok');
      return { id, isNew: true };
    });
  }
}

async function insertRun(
  turn: Turn,
  run: Draft['run'] & Pick<RunRow, 'createdBy' | 'createdByName' | 'idempotencyKey' | 'requestHash'>,
  targets: Target[],
): Promise<string> {
  const id = newId();
  const start = { status: 'queued', revision: 1 } as const;
  await insertRunRow(turn.tx, {
    ...run,
    ...start,
    id,
    counts: JSON.stringify({ ...noCounts(), queued: targets.length }),
    chunkCount: 0,
    storedBytes: 0,
    createdAt: turn.now,
  });
  const nothingYet = {
    deliveries: 0,
    awaited: 0,
    receivedBytes: 0,
    outputBytes: 0,
    blobBytes: 0,
    droppedBytes: 0,
  } as const;
  const { headBytes } = splitCap(specOf(run).maxOutputBytes);
  const tasks = targets.map((server, position) => ({
    ...start,
    ...nothingYet,
    id: `${id}-${position + 1}`,
    runId: id,
    position,
    serverId: server.id,
    serverName: server.name,
    attempt: 1,
    liveBytes: headBytes,
    // The rollout's first step, which spares a pass over the new rows.
    admittedAt: position < run.batch ? turn.now : null,
  }));
  for (const group of inGroups(tasks)) await insertTasks(turn.tx, group);
  turn.revisions.set(id, start.revision);
  for (const server of targets.slice(0, run.batch)) turn.serversToFeed.add(server.id);
  return id;
}
