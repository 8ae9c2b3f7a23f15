import type { ActionKind } from '../../shared/api/installs.ts';
import { stepsOf } from '../../shared/catalog/recipe.ts';
import { flag } from '../db/columns.ts';
import { newId } from '../db/ids.ts';
import type { Changes } from '../live/changes.ts';
import type { Engine } from '../runs/engine.ts';
import type { Order } from '../runs/ports.ts';
import { takeSnapshot } from '../runs/snapshot.ts';
import type { Cause, Starter } from '../runs/starter.ts';
import type { Turn } from '../runs/turn.ts';
import { INSTALL_LIMITS } from './limits.ts';
import { insertAction, pruneActions, selectLastAttempt, topicOf, updateInstall } from './records.ts';
import { isApply } from './rules.ts';
import type { Snapshot } from './snapshots.ts';

/** What all the actions of one run have in common. */
export interface Mission {
  kind: ActionKind;
  name: string;
  cause: Cause;
  volumes?: boolean | undefined;
  /** The selector, as it was given. */
  on?: string | undefined;
  resends?: number | undefined;
  isAutomatic?: boolean | undefined;
}

/** One server's part. */
export interface Errand {
  installId: string;
  serverId: string;
  server: string;
  changeId: string;
  snapshot: Snapshot;
}

/** Makes a run, and an action for each of its tasks. */
export class Launcher {
  constructor(private readonly parts: { starter: Starter; engine: Engine; changes: Changes }) {}

  /** It refuses nothing: whatever keeps a task from its server becomes that task's reason. */
  async launch(turn: Turn, mission: Mission, errands: Errand[]): Promise<string> {
    const { tx, now } = turn;
    const { kind, cause, resends = 0 } = mission;
    const { id: runId } = await this.parts.starter.start(turn, {
      run: { ...takeSnapshot(orderFor(mission, errands), errands.length), ...cause, isAdHoc: 1 },
      targets: errands.map(({ serverId, server }) => ({ id: serverId, name: server })),
      passwords: {},
    });
    const tasks = await tx
      .selectFrom('tasks')
      .select(['id', 'serverId'])
      .where('runId', '=', runId)
      .execute();
    const taskIds = new Map(tasks.map(({ id, serverId }) => [serverId, id]));

    for (const { installId, serverId, server, changeId, snapshot } of errands) {
      const { template, method } = snapshot;
      const [before] = await selectLastAttempt(tx, { installId, changeId, kind });
      const id = newId();
      await insertAction(tx, {
        ...{ id, installId, project: cause.project, kind, changeId, resends, serverId, runId },
        volumes: flag(mission.volumes),
        attempt: before && before.status !== 'completed' ? before.attempt + 1 : 1,
        isAutomatic: flag(mission.isAutomatic),
        template: template.id,
        version: template.version,
        serverName: server,
        taskId: taskIds.get(serverId) ?? null,
        isOpen: 1,
        isCancelled: 0,
        status: 'queued',
        reason: null,
        rolledBack: 0,
        steps: JSON.stringify(Object.fromEntries(stepsOf(template, method).map((step) => [step, 'pending']))),
        warnings: '[]',
        createdBy: cause.createdByName,
        createdAt: now,
        endedAt: null,
      });
      await updateInstall(tx, { id: installId, change: { actionId: id, state: 'working', updatedAt: now } });
      await pruneActions(tx, { installId });
    }
    this.announce(turn, cause.project);
    return runId;
  }

  announce(turn: Turn, project: string): void {
    turn.afterCommit(() => {
      this.parts.changes.announce('runs', project);
      this.parts.engine.watchers.notify([topicOf(project)]);
    });
  }
}

function orderFor(mission: Mission, errands: Errand[]): Order {
  const { kind, name, on, resends, isAutomatic } = mission;
  return {
    command: describe(mission, errands[0]?.snapshot.template),
    on,
    timeout: INSTALL_LIMITS.timeoutMs,
    ...((resends || isAutomatic) && { offlineTimeout: INSTALL_LIMITS.followUpOfflineMs }),
    program: { operation: { type: isApply(kind) ? 'app.apply' : 'app.undo', name } },
  };
}

function describe({ kind, name, volumes }: Mission, template: Snapshot['template'] | undefined): string {
  const app = `app "${name}"`;
  return {
    install: `install ${app} (${template?.name} ${template?.version})`,
    reconfigure: `reconfigure ${app}`,
    upgrade: `upgrade ${app} (to ${template?.version})`,
    rollback: `roll back ${app}`,
    uninstall: `uninstall ${app}${volumes ? ' (with its data)' : ''}`,
  }[kind];
}
