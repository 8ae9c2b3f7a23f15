import type { ChangeRequest, InstallRequest } from '../../shared/api/installs.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { flag } from '../db/columns.ts';
import type { Presence } from '../fleet/presence.ts';
import { causeOf, type Origin } from '../runs/commands.ts';
import type { Engine } from '../runs/engine.ts';
import { chooseTargets } from '../runs/targets.ts';
import type { Turn } from '../runs/turn.ts';
import { beginChange } from './begin-change.ts';
import { Desk } from './desk.ts';
import type { Follower } from './follower.ts';
import { refusal, requireAllowed, requireOwnName, requireReach } from './guards.ts';
import { type Intent, installIntents, requireChangeIntent } from './intents.ts';
import type { Errand, Launcher, Mission } from './launcher.ts';
import { isPassword, type PasswordStore } from './passwords.ts';
import {
  changeAt,
  optionsOf,
  type Placed,
  requireChange,
  requireInstall,
  serverOf,
  updateAction,
} from './records.ts';
import { type Asked, earlierRun, keyFor } from './repeated-request.ts';

export interface InstallParts {
  presence: Presence;
  engine: Engine;
  catalog: Catalog;
  launcher: Launcher;
  follower: Follower;
  passwords: PasswordStore;
}

interface Prepared {
  mission: Omit<Mission, 'cause'>;
  errands: Errand[];
  /** Hub admins wrote all the templates. */
  byHubAdmin: boolean;
}

/**
 * What people ask of installs. The gate has checked their right in the project. Each method commits the change with
 * its audit entry, or refuses and changes nothing. Those that start a run resolve to its id.
 */
export class Installs {
  constructor(private readonly parts: InstallParts) {}

  install(request: InstallRequest, origin: Origin): Promise<string> {
    const { catalog, presence } = this.parts;
    const { project, caller } = origin;
    return this.once(origin, { verb: 'install', ...request }, async (turn, desk) => {
      const found = await catalog.require(project, request.template, turn.tx);
      const intentOn = await installIntents(desk, project, request, found);
      const choice = { project, on: request.on, byHubAdmin: caller.isAdmin && found.byHubAdmin };
      const intents: Intent[] = [];
      for (const server of await chooseTargets(turn.tx, presence, choice))
        intents.push(await intentOn(server));
      const begun = await begin(turn, desk, intents, origin);
      return { ...begun, mission: { ...begun.mission, on: request.on }, byHubAdmin: found.byHubAdmin };
    });
  }

  change(
    verb: 'reconfigure' | 'upgrade',
    id: string,
    request: ChangeRequest,
    origin: Origin,
  ): Promise<string> {
    return this.once(origin, { verb, id, ...request }, async (turn, desk) => {
      const intent = await requireChangeIntent(desk, this.parts.catalog, { verb, id, request }, origin);
      return begin(turn, desk, [intent], origin);
    });
  }

  retry(id: string, request: { installMissing?: boolean | undefined }, origin: Origin): Promise<string> {
    return this.once(origin, { verb: 'retry', id, ...request }, async (turn, desk) => {
      const install = await requireInstall(turn.tx, origin.project, id);
      requireAllowed('retry', install);
      const change = await changeAt(turn.tx, id, install.retryAt ?? 0);
      requireReach(install, origin.caller.isAdmin && change.byHubAdmin === 1);
      await requireOwnName(turn.tx, install);
      const { project, name, serverId } = install;
      const options = optionsOf(change);
      const intent = {
        app: { project, name, serverId },
        server: serverOf(install),
        install,
        kind: change.kind,
        configuration: await desk.read(project, change),
        options: { ...options, installMissing: request.installMissing ?? options.installMissing },
        isRepeat: change.isRepeat === 1,
        resumes: change,
      };
      return begin(turn, desk, [intent], origin);
    });
  }

  rollback(id: string, origin: Origin): Promise<string> {
    return this.undo('rollback', id, false, origin);
  }

  uninstall(id: string, { volumes }: { volumes: boolean }, origin: Origin): Promise<string> {
    return this.undo('uninstall', id, volumes, origin);
  }

  /** Resolves to the id of the run whose task it stops. */
  cancel(id: string, origin: Origin): Promise<string> {
    return this.parts.engine.ledger.commit(async (turn) => {
      const install = await requireInstall(turn.tx, origin.project, id);
      requireReach(install, origin.caller.isAdmin);
      requireAllowed('cancel', install);
      const runId = await this.stop(turn, install);
      await origin.trail.note(factsOf(install.name, [serverOf(install)], { runId })).write(turn.tx, 'ok');
      return runId;
    });
  }

  /** The passwords stay in the secret store, since the app may still be there. */
  forget(id: string, origin: Origin): Promise<void> {
    const { engine, presence, launcher, passwords } = this.parts;
    return engine.ledger.commit(async (turn) => {
      const { tx } = turn;
      const install = await requireInstall(tx, origin.project, id);
      requireReach(install, origin.caller.isAdmin);
      if (install.isOpen && presence.isOnline(install.serverId))
        throw refusal(install, 'is being worked on. Wait, or cancel that');
      if (install.isOpen) await this.stop(turn, install);
      await tx.deleteFrom('installs').where('id', '=', id).execute();
      await new Desk(tx, passwords).snapshots.deleteUnused(install.project);
      await origin.trail.note(factsOf(install.name, [serverOf(install)], { forget: true })).write(tx, 'ok');
      launcher.announce(turn, install.project);
    });
  }

  private undo(
    kind: 'rollback' | 'uninstall',
    id: string,
    volumes: boolean,
    origin: Origin,
  ): Promise<string> {
    return this.once(origin, { verb: kind, id, volumes }, async ({ tx }, desk) => {
      const install = await requireInstall(tx, origin.project, id);
      const change = await requireChange(tx, install.changeId);
      const byHubAdmin = change.byHubAdmin === 1;
      requireReach(install, origin.caller.isAdmin && byHubAdmin);
      requireAllowed(kind, install);
      if (install.standing === 'absent' && !volumes)
        throw refusal(install, 'has been removed. To delete its data and passwords too, add --volumes');
      const snapshot = await desk.snapshots.get(install.project, change.snapshot);
      const { name, serverId } = install;
      const errand = { installId: id, serverId, server: serverOf(install), changeId: change.id, snapshot };
      return { mission: { kind, name, volumes }, errands: [errand], byHubAdmin };
    });
  }

  private async stop(turn: Turn, { actionId }: Placed): Promise<string> {
    await updateAction(turn.tx, { id: actionId, change: { isCancelled: 1 } });
    const { runId, id, serverId, status } = await turn.tx
      .selectFrom('installActions as action')
      .leftJoin('tasks', 'tasks.id', 'taskId')
      .select(['action.runId', 'action.serverId', 'tasks.id', 'tasks.status'])
      .where('action.id', '=', actionId)
      .executeTakeFirstOrThrow();
    if (id !== null && status !== null) await this.parts.follower.stop(turn, { id, runId, serverId, status });
    return runId;
  }

  private once(
    origin: Origin,
    asked: Asked,
    prepare: (turn: Turn, desk: Desk) => Promise<Prepared>,
  ): Promise<string> {
    const { engine, launcher, passwords } = this.parts;
    return engine.ledger.commit(async (turn) => {
      const earlier = await earlierRun(turn.tx, origin, asked);
      if (earlier) return earlier;
      const { mission, errands, byHubAdmin } = await prepare(turn, new Desk(turn.tx, passwords));
      const fields = [...new Set(errands.map(({ snapshot }) => snapshot))].flatMap((it) => it.fields);
      const passwordKeys = fields.filter(isPassword).map(({ key }) => key);
      const cause = {
        ...causeOf(origin),
        ...keyFor(origin, asked, passwordKeys),
        // An app is the project's, so a user's own secrets do not count.
        userId: null,
        byHubAdmin: flag(origin.caller.isAdmin && byHubAdmin),
      };
      const runId = await launcher.launch(turn, { ...mission, cause }, errands);
      const details = {
        runId,
        template: errands[0]?.snapshot.template.id,
        version: errands[0]?.snapshot.template.version,
        settings: asked.settings && Object.keys(asked.settings),
        volumes: mission.volumes || undefined,
      };
      const servers = errands.map(({ server }) => server);
      await origin.trail.note(factsOf(mission.name, servers, details)).write(turn.tx, 'ok');
      return runId;
    });
  }
}

async function begin(turn: Turn, desk: Desk, intents: Intent[], { caller }: Origin): Promise<Prepared> {
  const { kind, app, configuration } = intents[0] as Intent;
  const errands: Errand[] = [];
  for (const intent of intents)
    errands.push(await beginChange(desk, intent, { updatedBy: caller.name, updatedAt: turn.now }));
  return { mission: { kind, name: app.name }, errands, byHubAdmin: configuration.byHubAdmin };
}

function factsOf(name: string, servers: string[], details: object) {
  const where = servers.length === 1 ? { server: servers[0] } : { servers: servers.length };
  return { target: name, details: { ...where, ...details } };
}
