import { createHash } from 'node:crypto';
import { hasPrompt } from '../../shared/ai/prompt-text.ts';
import type { RunPlan, RunRequest } from '../../shared/api/runs.ts';
import { canonicalJson } from '../../shared/canonical-json.ts';
import { ApiError, forbidden } from '../api-error.ts';
import type { Trail } from '../audit/audit-log.ts';
import { flag } from '../db/columns.ts';
import type { Db, RunRow } from '../db/schema.ts';
import type { SecretBox } from '../db/secret-box.ts';
import type { Presence } from '../fleet/presence.ts';
import { type Caller, can } from '../identity/caller.ts';
import type { Engine } from './engine.ts';
import { findRun, requireRun } from './history.ts';
import { passwordsOf } from './passwords.ts';
import type { JobSource, Order, PromptSource } from './ports.ts';
import { draftRerun } from './rerun.ts';
import { planOf } from './snapshot.ts';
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
  prompts: PromptSource;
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
    const prompt = this.parts.prompts.planOf(run);
    return { dryRun: true, command, prompt, batch, maxFailures, params, targets: listed(targets), steps };
  }

  create(request: RunRequest, origin: Origin): Promise<Created> {
    return this.createOnce(origin, request, async (tx) =>
      this.draft(tx, await this.orderFor(tx, request, origin), request, origin),
    );
  }

  /** For an operation. `request` is what was asked, by which a repeated Idempotency-Key is judged. */
  order(order: Order, request: object, origin: Origin): Promise<Created> {
    return this.createOnce(origin, { request }, (tx) =>
      this.parts.starter.draft(tx, order, { ...causeOf(origin), isAdHoc: 1 }),
    );
  }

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
      const { presence, starter, box, prompts } = this.parts;
      if (!(await prompts.requireProfileOf(tx, first)) && !can(caller, 'write:runs', project)) {
        throw forbidden(
          `The profile ${first.profile} has been changed since, so repeating this run takes a maintainer.`,
        );
      }
      const draft = await draftRerun(tx, presence, first, { cause: causeOf(origin), failedOnly });
      return starter.checked(tx, { ...draft, passwords: passwordsOf(box, first) });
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
    if (hasPrompt(request)) return this.parts.prompts.orderFor(tx, project, request, caller);
    const { job, params, rehearse, prompt, command = '', ...options } = request;
    if (job === undefined) return { ...options, command };
    return this.parts.jobs.orderFor(tx, project, { job, params, rehearse, on: options.on }, caller);
  }

  private draft(tx: Db, order: Order, { on }: RunRequest, origin: Origin): Promise<Draft> {
    const isAdHoc = flag(!order.job || on !== undefined);
    return this.parts.starter.draft(tx, order, { ...causeOf(origin), isAdHoc });
  }

  /** A job that narrows who may run it narrows who may repeat and cancel its runs, and their steps. */
  private async requireControl(
    tx: Db,
    id: string,
    origin: Origin,
  ): Promise<{ run: RunRow; isOutdated: boolean }> {
    const run = await requireRun(tx, id);
    if (run.parentId !== null && (await findRun(tx, run.parentId)))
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
    request: Pick<RunRequest, 'params'> & Record<string, unknown>,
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
        throw keyReused(earlier.id);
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

export function keyReused(runId: string): ApiError {
  const message = `This Idempotency-Key was used for a different request, which made run ${runId}.`;
  return new ApiError(422, 'IDEMPOTENCY_KEY_REUSED', message);
}

export function causeOf({ caller, project }: Origin): Cause {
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
