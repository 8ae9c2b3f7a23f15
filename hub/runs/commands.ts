import { createHash } from 'node:crypto';
import type { RunPlan, RunRequest } from '../../shared/api/runs.ts';
import { canonicalJson } from '../../shared/canonical-json.ts';
import { isFinal } from '../../shared/statuses.ts';
import { ApiError, forbidden } from '../api-error.ts';
import type { Trail } from '../audit/audit-log.ts';
import { flag } from '../db/columns.ts';
import type { Db, RunRow } from '../db/schema.ts';
import type { SecretBox } from '../db/secret-box.ts';
import type { Presence } from '../fleet/presence.ts';
import { type Caller, can } from '../identity/caller.ts';
import type { Engine } from './engine.ts';
import { requireRun } from './history.ts';
import { passwordsOf } from './passwords.ts';
import type { JobSource, Order } from './ports.ts';
import { copySnapshot, planOf } from './snapshot.ts';
import type { Cause, Draft, Starter } from './starter.ts';
import { chooseTargets, type Target } from './targets.ts';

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

export interface CommandParts {
  db: Db;
  box: SecretBox;
  presence: Presence;
  engine: Engine;
  starter: Starter;
  jobs: JobSource;
}

/** What people ask of runs: plan, start, start again, cancel. */
export class RunCommands {
  constructor(private readonly parts: CommandParts) {}

  async plan(request: RunRequest, origin: Origin): Promise<RunPlan> {
    const { db, presence } = this.parts;
    const order = await this.orderFor(db, request, origin);
    const { run, targets } = await this.draft(db, order, request, origin);
    const steps: RunPlan['steps'] = order.workflow && [];
    for (const { target, ...step } of order.workflow?.steps ?? []) {
      const byHubAdmin = run.byHubAdmin === 1 && !!target?.byHubAdmin;
      const choice = target && { ...target, project: run.project, byHubAdmin };
      steps?.push({ ...step, targets: choice ? listed(await chooseTargets(db, presence, choice)) : [] });
    }
    const { command, batch, maxFailures } = run;
    const params = order.params ?? {};
    return { dryRun: true, command, batch, maxFailures, params, targets: listed(targets), steps };
  }

  create(request: RunRequest, origin: Origin): Promise<Created> {
    return this.createOnce(origin, request, async (tx) =>
      this.draft(tx, await this.orderFor(tx, request, origin), request, origin),
    );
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
      if (!isFinal(first.status))
        throw new ApiError(409, 'RUN_ACTIVE', `Run ${id} has not ended. Wait for it, or cancel it.`);
      if (first.command === '')
        throw nothingToRerun(`Run ${id} never got as far as having something to run. Start its job instead.`);

      const byHubAdmin = caller.isAdmin && first.byHubAdmin === 1;
      const isWorkflow = first.kind === 'workflow';
      if (isWorkflow && failedOnly && first.reason === null)
        throw nothingToRerun(`Every step of ${id} completed.`);
      const targets = isWorkflow ? [] : await this.sameTargets(tx, first, failedOnly, byHubAdmin);
      const run = {
        ...copySnapshot(first, targets.length),
        ...causeOf(origin),
        // What ran without a user's own secrets, such as a step's script, is not given any now.
        ...(first.userId === null && { userId: null }),
        isAdHoc: first.isAdHoc,
        byHubAdmin: flag(byHubAdmin),
        rerunOf: id,
      };
      // A run that found no server has no window to copy.
      if (!isWorkflow) run.batch ||= run.overlapPerServer ? targets.length : 1;
      else run.plan = JSON.stringify({ ...planOf(first), resumes: failedOnly ? id : undefined });
      return this.parts.starter.checked(tx, { run, passwords: passwordsOf(this.parts.box, first), targets });
    });
  }

  cancel(id: string, origin: Origin): Promise<void> {
    const { engine } = this.parts;
    return engine.ledger.commit(async (turn) => {
      const { run } = await this.requireControl(turn.tx, id, origin);
      if (await engine.cancel(turn, run)) await origin.trail.write(turn.tx, 'ok');
    });
  }

  private async orderFor(tx: Db, request: RunRequest, { caller, project }: Origin): Promise<Order> {
    const { job, params, rehearse, command = '', ...options } = request;
    if (job === undefined) return { ...options, command };
    return this.parts.jobs.orderFor(tx, project, { job, params, rehearse, on: options.on }, caller);
  }

  private draft(tx: Db, order: Order, { on }: RunRequest, origin: Origin): Promise<Draft> {
    const isAdHoc = flag(!order.job || on !== undefined);
    return this.parts.starter.draft(tx, order, { ...causeOf(origin), isAdHoc });
  }

  private async sameTargets(
    tx: Db,
    first: RunRow,
    failedOnly: boolean,
    byHubAdmin: boolean,
  ): Promise<Target[]> {
    const tasks = await tx
      .selectFrom('tasks')
      .select(['serverId', 'status'])
      .where((eb) => eb.and({ runId: first.id, isRetried: 0 }))
      .execute();
    const wanted = tasks.filter((task) => !failedOnly || task.status !== 'completed');
    if (tasks.length > 0 && wanted.length === 0)
      throw nothingToRerun(`Run ${first.id} completed on every server.`);
    const choosesAfresh = first.one || tasks.length === 0;
    return chooseTargets(tx, this.parts.presence, {
      project: first.project,
      byHubAdmin,
      on: first.selector ?? undefined,
      one: first.one === 1,
      serverIds: choosesAfresh ? undefined : new Set(wanted.map(({ serverId }) => serverId)),
    });
  }

  /** A job that narrows who may run it narrows who may repeat and cancel its runs, and their steps. */
  private async requireControl(
    tx: Db,
    id: string,
    origin: Origin,
  ): Promise<{ run: RunRow; isOutdated: boolean }> {
    const run = await requireRun(tx, id);
    const parent = tx
      .selectFrom('runs')
      .select('id')
      .where('id', '=', run.parentId ?? '');
    if (run.parentId !== null && (await parent.executeTakeFirst()))
      await this.requireControl(tx, run.parentId, origin);
    if (run.job === null) return { run, isOutdated: false };
    const versions = { ...planOf(run).versions, [run.job]: run.jobVersion ?? 0 };
    return {
      run,
      isOutdated: !(await this.parts.jobs.requireRunner(tx, run.project, versions, origin.caller)),
    };
  }

  private createOnce(
    origin: Origin,
    request: Pick<RunRequest, 'params'> | { id: string; failedOnly: boolean; params?: undefined },
    prepare: (tx: Db) => Promise<Draft>,
  ): Promise<Created> {
    const { caller, project, trail, idempotencyKey } = origin;
    // Without the passwords, which could be guessed from a hash.
    const hashWithout = (passwords: object): string => {
      const entries = Object.entries(request.params ?? {}).filter(
        ([name]) => !Object.hasOwn(passwords, name),
      );
      const params = request.params && { params: Object.fromEntries(entries) };
      return createHash('sha256')
        .update(canonicalJson({ ...request, ...params, project }))
        .digest('hex');
    };
    return this.parts.engine.ledger.commit(async (turn) => {
      const earlier =
        idempotencyKey &&
        (await turn.tx
          .selectFrom('runs')
          .select(['id', 'requestHash', 'passwords'])
          .where((eb) => eb.and({ createdBy: caller.id, idempotencyKey }))
          .executeTakeFirst());
      if (earlier) {
        if (earlier.requestHash === hashWithout(passwordsOf(this.parts.box, earlier)))
          return { id: earlier.id, isNew: false };
        const message = `This Idempotency-Key was used for a different request, which made run ${earlier.id}.`;
        throw new ApiError(422, 'IDEMPOTENCY_KEY_REUSED', message);
      }
      const draft = await prepare(turn.tx);
      const { run, targets, passwords } = draft;
      if (idempotencyKey) Object.assign(run, { idempotencyKey, requestHash: hashWithout(passwords) });
      const { id } = await this.parts.starter.start(turn, draft);
      const details = {
        servers: targets.length,
        ...(run.job && { job: run.job, params: JSON.parse(run.params) }),
        ...(run.rerunOf && { rerunOf: run.rerunOf }),
      };
      await trail.note({ target: id, details }).write(turn.tx, 'ok');
      return { id, isNew: true };
    });
  }
}

function causeOf({ caller, project }: Origin): Cause {
  return {
    project,
    triggeredBy: 'manual',
    createdBy: caller.id,
    createdByName: caller.name,
    userId: caller.userId ?? null,
    byHubAdmin: flag(caller.isAdmin),
  };
}

function listed(targets: Target[]): RunPlan['targets'] {
  return targets.map(({ name, isOnline, draining }) => ({
    server: name,
    status: isOnline ? 'online' : 'offline',
    draining,
  }));
}

function nothingToRerun(message: string): ApiError {
  return new ApiError(409, 'NOTHING_TO_RERUN', message);
}
