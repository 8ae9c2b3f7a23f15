/** Follows the tasks of installs inside the ledger's commits, so that a task and all that follows from it change together. */
import { isFinal } from '../../shared/statuses.ts';
import { flag } from '../db/columns.ts';
import { groupBy } from '../db/in-groups.ts';
import type { ActionRow } from '../db/install-tables.ts';
import { prepared } from '../db/prepared.ts';
import type { RunRow, TaskRow } from '../db/schema.ts';
import type { Engine } from '../runs/engine.ts';
import type { OutputStored } from '../runs/events.ts';
import { requireRun } from '../runs/history.ts';
import type { Blobs } from '../runs/output/blobs.ts';
import { StoredOutput } from '../runs/output/stored-output.ts';
import { selectChangedTasks } from '../runs/queries.ts';
import type { TaskRef, Turn } from '../runs/turn.ts';
import { Desk } from './desk.ts';
import type { Errand, Launcher, Mission } from './launcher.ts';
import type { PasswordStore } from './passwords.ts';
import { requireChange, requireInstall, updateAction, updateInstall } from './records.ts';
import { isApply, NOTHING_THERE, stateOf, type Verdict } from './rules.ts';
import { settle } from './settle.ts';
import {
  concluded,
  outputBetween,
  progressIn,
  type StepStatuses,
  warningsIn,
  withProgress,
  withWarnings,
} from './steps.ts';

type TaskEnd = Pick<
  TaskRow,
  'status' | 'reason' | 'exitCode' | 'startedAt' | 'outputBytes' | 'droppedBytes' | 'survivors'
>;
type FollowUp = { mission: Omit<Mission, 'cause'>; errand: Errand };

const CANCELLED_EARLY = { status: 'cancelled', reason: 'It was cancelled before it started.' } as const;
/** Only a task that is presumed lost can be deleted while it is awaited. It counts as having a survivor. */
const RUN_DELETED: TaskEnd = {
  status: 'lost',
  reason: 'Its run was deleted before the server had answered. Check on the server how far it got.',
  exitCode: null,
  startedAt: null,
  outputBytes: 0,
  droppedBytes: 0,
  survivors: 1,
};

const selectOpen = prepared((db, { taskId }: { taskId: string }) =>
  db.selectFrom('installActions').selectAll().where('taskId', '=', taskId).where('isOpen', '=', 1),
);

const selectOrphans = prepared((db, _: object) =>
  db.selectFrom('installActions').selectAll().where('taskId', 'is', null).where('isOpen', '=', 1),
);

export class Follower {
  constructor(
    private readonly parts: { engine: Engine; blobs: Blobs; launcher: Launcher; passwords: PasswordStore },
  ) {
    const { events } = parts.engine;
    events.operationAdvanced.listen(async (turn, { runId, operation }) => {
      if (operation.startsWith('app.')) await this.onTasksChanged(turn, runId);
    });
    events.operationOutput.listen(async (turn, stored) => {
      if (stored.operation.startsWith('app.')) await this.onOutput(turn, stored);
    });
    events.tick.listen(async (turn) => {
      for (const action of await selectOrphans(turn.tx, {})) {
        await this.close(turn, new Desk(turn.tx, parts.passwords), action, RUN_DELETED);
        parts.launcher.announce(turn, action.project);
      }
    });
  }

  /** Stops one task, and leaves the other servers of its run alone. */
  async stop(turn: Turn, task: TaskRef & Pick<TaskRow, 'status'>): Promise<void> {
    if (task.status === 'queued') await turn.endTasks([task], CANCELLED_EARLY);
    else turn.afterCommit(() => this.parts.engine.dispatcher.cancel(task));
  }

  private async onTasksChanged(turn: Turn, runId: string): Promise<void> {
    const { tx, now } = turn;
    const revision = turn.revisions.get(runId);
    if (revision === undefined) return;
    const run = await requireRun(tx, runId);
    const desk = new Desk(tx, this.parts.passwords);
    const followUps: FollowUp[] = [];
    let hasClosed = false;
    for (const task of await selectChangedTasks(tx, { runId, after: revision - 1 })) {
      const [action] = await selectOpen(tx, { taskId: task.id });
      if (!action) continue;
      const { status, reason } = task;
      if (isFinal(status) && !task.awaited) {
        const isCancelled = flag(action.isCancelled || run.cancelRequestedAt !== null);
        const followUp = await this.close(turn, desk, { ...action, isCancelled }, task);
        if (followUp) followUps.push(followUp);
        hasClosed = true;
        continue;
      }
      // It was not sent after all, or its server has come back without having heard of the cancel.
      if (action.isCancelled) await this.stop(turn, task);
      if (status === action.status) continue;
      await updateAction(tx, { id: action.id, change: { status, reason } });
      const state = stateOf(NOTHING_THERE, { isOpen: 1, status });
      if (status === 'lost' || action.status === 'lost')
        await updateInstall(tx, { id: action.installId, change: { state, updatedAt: now } });
    }
    await this.launchAll(turn, run, followUps);
    if (hasClosed) await desk.snapshots.deleteUnused(run.project);
    this.parts.launcher.announce(turn, run.project);
  }

  private async close(
    turn: Turn,
    desk: Desk,
    action: ActionRow,
    task: TaskEnd,
  ): Promise<FollowUp | undefined> {
    const { tx, now } = turn;
    const { status, reason, exitCode } = task;
    const install = await requireInstall(tx, action.project, action.installId);
    const change = await requireChange(tx, action.changeId);
    const seen: StepStatuses = JSON.parse(action.steps);
    const steps = JSON.stringify(concluded(seen, status, isApply(action.kind)));
    await updateAction(tx, { id: action.id, change: { status, reason, steps, isOpen: 0, endedAt: now } });

    // What a lost task has printed may be lost too.
    const isUnknown = status === 'lost';
    // One that fails before its first step, as when it never gets its turn on the server, has changed nothing.
    const failedEarly =
      status === 'failed' && task.droppedBytes === 0 && Object.values(seen).every((it) => it === 'pending');
    const ending = {
      status,
      exitCode,
      hasStarted: isUnknown || (!failedEarly && (task.startedAt !== null || task.outputBytes > 0)),
      mayHaveInstalled: isUnknown || task.droppedBytes > 0 || seen.install !== 'pending',
      mayBeAlive: task.survivors > 0 || install.presentName === null,
    };
    const { next } = await settle(desk, { install, change, action, ending }, now);
    if (!next || install.presentName === null) return undefined;
    const snapshot = await desk.snapshots.get(install.project, change.snapshot);
    const { id: installId, serverId, presentName: server } = install;
    return {
      mission: missionAfter(install.name, action, next),
      errand: { installId, serverId, server, changeId: change.id, snapshot },
    };
  }

  /** They are on behalf of whoever asked for the first. Servers that are due for the same share a run. */
  private async launchAll(turn: Turn, first: RunRow, followUps: FollowUp[]): Promise<void> {
    const { project, triggeredBy, createdBy, createdByName, byHubAdmin } = first;
    const cause = { project, triggeredBy, createdBy, createdByName, byHubAdmin };
    for (const [mission, same] of groupBy(followUps, (it) => JSON.stringify(it.mission))) {
      const errands = same.map(({ errand }) => errand);
      await this.parts.launcher.launch(turn, { ...JSON.parse(mission), cause }, errands);
    }
  }

  private async onOutput(turn: Turn, { task, to }: OutputStored): Promise<void> {
    const { tx } = turn;
    const stored = new StoredOutput(tx, this.parts.blobs);
    // Damaged output must not keep the rest from being stored.
    const output = await outputBetween(stored, task.id, task.outputBytes, to).catch(() => Buffer.alloc(0));
    const [news, warned] = [progressIn(output), warningsIn(output)];
    const [action] = news.length + warned.length > 0 ? await selectOpen(tx, { taskId: task.id }) : [];
    if (!action) return;
    const steps = JSON.stringify(withProgress(JSON.parse(action.steps), news));
    const warnings = JSON.stringify(withWarnings(JSON.parse(action.warnings), warned));
    if (steps === action.steps && warnings === action.warnings) return;
    await updateAction(tx, { id: action.id, change: { steps, warnings } });
    turn.changedProjects.add(action.project);
  }
}

function missionAfter(name: string, action: ActionRow, next: Verdict['next']): FollowUp['mission'] {
  if (next === 'rollback') return { name, kind: 'rollback', isAutomatic: true };
  const { kind, volumes, resends, isAutomatic } = action;
  return { name, kind, volumes: volumes === 1, resends: resends + 1, isAutomatic: isAutomatic === 1 };
}
