import { splitCap } from '../../shared/limits.ts';
import { ApiError } from '../api-error.ts';
import { flag } from '../db/columns.ts';
import { newId } from '../db/ids.ts';
import { inGroups } from '../db/in-groups.ts';
import type { Db, RunRow } from '../db/schema.ts';
import type { SecretBox } from '../db/secret-box.ts';
import { storeFile } from '../db/stored-files.ts';
import type { Presence } from '../fleet/presence.ts';
import { newTask } from './new-task.ts';
import { judgeOverlap, WAITING } from './overlap.ts';
import { sealPasswords } from './passwords.ts';
import type { OperationGate, Order, SecretSupply } from './ports.ts';
import { requireRoomForPrompt } from './prompt-queue.ts';
import { insertRunRow, insertTasks } from './queries.ts';
import { noCounts } from './rollout.ts';
import { type Snapshot, secretsWantedBy, specOf, takeSnapshot } from './snapshot.ts';
import { chooseTargets, type Target } from './targets.ts';
import type { Turn } from './turn.ts';

/** Who or what starts a run. */
export type Cause = Pick<RunRow, 'project' | 'triggeredBy' | 'createdBy' | 'createdByName' | 'byHubAdmin'> &
  Partial<
    Pick<
      RunRow,
      | 'userId'
      | 'isAdHoc'
      | 'rerunOf'
      | 'scheduleId'
      | 'slotAt'
      | 'parentId'
      | 'workflow'
      | 'step'
      | 'idempotencyKey'
      | 'requestHash'
    >
  >;

/** A run that has passed every check, and has not been written yet. */
export interface Draft<Server = Target> {
  run: Snapshot & Cause;
  passwords: Record<string, string>;
  targets: Server[];
  text?: Order['text'];
}

export interface Started {
  id: string;
  /** The servers that an earlier run kept it from. Empty for a workflow. */
  skipped?: { servers: string[]; reason: string };
}

/** Makes runs, whoever asks. */
export class Starter {
  /** Features add theirs. Each throws an `ApiError` to refuse a run. */
  readonly checks: ((tx: Db, run: Draft['run']) => Promise<void>)[] = [];

  constructor(
    private readonly presence: Presence,
    private readonly supply: SecretSupply,
    private readonly box: SecretBox,
    private readonly gate: OperationGate,
  ) {}

  async draft(tx: Db, order: Order, cause: Cause): Promise<Draft> {
    const byHubAdmin = isByHubAdmin(order, cause);
    const serverIds = order.serverIds && new Set(order.serverIds);
    const choice = { project: cause.project, byHubAdmin, on: order.on, one: order.one, serverIds };
    const targets = order.workflow ? [] : await chooseTargets(tx, this.presence, choice);
    const run = { ...takeSnapshot(order, targets.length), ...cause, byHubAdmin: flag(byHubAdmin) };
    return this.checked(tx, { run, passwords: order.passwords ?? {}, targets, text: order.text });
  }

  async checked(tx: Db, draft: Draft): Promise<Draft> {
    const { operation, project } = draft.run;
    const obstacle = operation && (await this.gate.obstacleTo(tx, operation, project));
    if (obstacle)
      throw new ApiError(409, obstacle.code, `${obstacle.cause.replace(/^./, (c) => c.toUpperCase())}.`);
    if (draft.run.kind === 'prompt') await requireRoomForPrompt(tx, draft.targets);
    await this.supply.requireAll(tx, secretsWantedBy({ userId: null, ...draft.run }), draft.targets);
    for (const check of this.checks) await check(tx, draft.run);
    return draft;
  }

  /**
   * For a run that nobody is there to be refused: what keeps it from starting becomes a failed run, which is
   * seen and alerted like any other. `job` describes that run if there is not even an order.
   */
  async startOrFail(
    turn: Turn,
    cause: Cause,
    job: Order['job'],
    order: () => Promise<Order>,
  ): Promise<Started> {
    let known: Order = { command: '', ...(job && { job }) };
    let draft: Draft;
    try {
      known = await order();
      draft = await this.draft(turn.tx, known, cause);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const run = { ...takeSnapshot(known, 0), ...cause, byHubAdmin: flag(isByHubAdmin(known, cause)) };
      const ending = { status: 'failed', reason: `It was not started. ${error.message}` } as const;
      const id = newId();
      const { passwords = {}, text } = known;
      await this.insertRun(turn, id, { run, passwords, targets: [], text }, ending);
      return { id };
    }
    return this.start(turn, draft);
  }

  async start(turn: Turn, draft: Draft<Pick<Target, 'id' | 'name'>>): Promise<Started> {
    const { run, targets } = draft;
    const id = newId();
    const judge = await judgeOverlap(turn.tx, { ...run, id });
    if (run.kind === 'workflow') {
      const verdict = judge();
      const ending =
        verdict.action === 'skip' ? ({ status: 'skipped', reason: verdict.reason } as const) : undefined;
      await this.insertRun(turn, id, draft, ending);
      if (ending) return { id, skipped: { servers: [], reason: ending.reason } };
      turn.runsToAdvance.add(id);
      return { id };
    }

    await this.insertRun(turn, id, draft);
    const { headBytes: liveBytes } = splitCap(specOf(run).maxOutputBytes);
    let skipped: Started['skipped'];
    const tasks = targets.map(({ id: serverId, name: serverName }, position) => {
      const verdict = judge(serverId);
      const task = newTask({ runId: id, position, serverId, serverName, attempt: 1, liveBytes });
      if (verdict.action === 'skip') {
        skipped ??= { servers: [], reason: verdict.reason };
        skipped.servers.push(serverName);
        return { ...task, status: 'skipped' as const, reason: verdict.reason, finishedAt: turn.now };
      }
      if (verdict.action === 'wait') return { ...task, reason: WAITING };
      // The rollout's first step, which spares a pass over the new rows.
      if (position >= run.batch) return task;
      turn.serversToFeed.add(serverId);
      return { ...task, admittedAt: turn.now };
    });
    for (const group of inGroups(tasks)) await insertTasks(turn.tx, group);
    if (!skipped) return { id };
    turn.runsToAdvance.add(id);
    return { id, skipped };
  }

  private async insertRun(
    turn: Turn,
    id: string,
    { run, passwords, targets, text }: Draft<unknown>,
    ending?: Pick<RunRow, 'status' | 'reason'>,
  ): Promise<void> {
    if (text && run.fileHash) await storeFile(turn.tx, run.fileHash, text);
    await insertRunRow(turn.tx, {
      isAdHoc: 0,
      ...run,
      id,
      status: 'queued',
      revision: 1,
      passwords: sealPasswords(this.box, id, passwords),
      counts: JSON.stringify({ ...noCounts(), queued: targets.length }),
      chunkCount: 0,
      storedBytes: 0,
      createdAt: turn.now,
      ...(ending && { ...ending, finishedAt: turn.now }),
    });
    turn.revisions.set(id, 1);
    if (ending) turn.endedRuns.add(id);
  }
}

function isByHubAdmin(order: Order, cause: Cause): boolean {
  return cause.byHubAdmin === 1 && (order.job?.byHubAdmin ?? true) && (order.byHubAdmin ?? true);
}
