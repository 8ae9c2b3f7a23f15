/** Decides what a request means on each server. It writes nothing, so a plan and the real thing share it. */
import type { ChangeKind, ChangeRequest, InstallRequest } from '../../shared/api/installs.ts';
import type { Method } from '../../shared/catalog/template.ts';
import { ApiError } from '../api-error.ts';
import { type Catalog, type FoundTemplate, requireMethod } from '../catalog/catalog.ts';
import { groupBy } from '../db/in-groups.ts';
import type { ChangeRow } from '../db/install-tables.ts';
import type { Origin } from '../runs/commands.ts';
import { type Configuration, configure, differences, type Inherited, inheritFrom } from './configuration.ts';
import type { Desk } from './desk.ts';
import { holdsName, nameTaken, refusal, requireAllowed, requireReach } from './guards.ts';
import { INSTALL_LIMITS } from './limits.ts';
import type { AppKey, Passwords } from './passwords.ts';
import {
  type ChangeOptions,
  type Placed,
  requireChange,
  requireInstall,
  selectInstalls,
  serverOf,
} from './records.ts';
import { whyBusy, whyNot } from './rules.ts';
import { type Snapshot, snapshotOf } from './snapshots.ts';

export interface Intent {
  app: AppKey;
  server: string;
  install: Placed | undefined;
  kind: ChangeKind;
  configuration: Configuration;
  options: ChangeOptions;
  isRepeat: boolean;
  /** It carries on with this one, and makes no new change. */
  resumes?: ChangeRow | undefined;
  /** It takes over the passwords of an install that was forgotten, whose data may be there. */
  adopts?: boolean | undefined;
}

type Server = { id: string; name: string };

/** Makes the function that gives a server's intent, or throws its refusal. */
export async function installIntents(
  desk: Desk,
  project: string,
  request: InstallRequest,
  { template, byHubAdmin }: FoundTemplate,
): Promise<(server: Server) => Promise<Intent>> {
  const { name = template.id, settings, onFailure, installMissing, pull } = request;
  const snapshots = new Map(template.methods.map((method) => [method.id, snapshotOf(template, method)]));
  const asked = snapshots.get(requireMethod(template, request.method).id) as Snapshot;
  const namesakes = await selectInstalls(desk.db).where('installs.name', '=', name).execute();
  const byServer = groupBy(namesakes, ({ serverId }) => serverId);
  const full = await fullServers(desk, project);

  return async (server) => {
    const here = byServer.get(server.id) ?? [];
    if (here.some((other) => other.project !== project && holdsName(other)))
      throw nameTaken(name, server.name);
    const install = here.find((own) => own.project === project);
    if (!install && full.has(server.id)) throw tooMany(project, server.name);
    if (install?.isOpen) throw refusal(install, whyBusy(install));

    const app = { project, name, serverId: server.id };
    const options = { onFailure, installMissing, pull };
    const base = { app, server: server.name, install, kind: 'install', options, isRepeat: false } as const;
    const change = install && (await requireChange(desk.db, install.changeId));
    const present = change && (await desk.read(project, change));
    const hasRemains = present && (install.standing !== 'absent' || (install.hasData && keepsData(present)));
    const usual = hasRemains && request.method === undefined && snapshots.get(present.snapshot.method.id);
    const source = { snapshot: usual || asked, byHubAdmin };
    if (hasRemains) requireSameApp(install, present.snapshot, source.snapshot);

    if (!present || install.standing === 'absent') {
      const isOtherApp = present !== undefined && present.snapshot.template.id !== template.id;
      const passwords = isOtherApp
        ? new Map()
        : await desk.passwords.kept(desk.db, app, source.snapshot.fields);
      const remains = install?.hasData && !isOtherApp ? present : undefined;
      const inherited = remains
        ? { ...fromData(name, server.name, source.snapshot, remains), passwords }
        : fromForgotten(source.snapshot, passwords);
      return { ...base, configuration: configure(source, settings, inherited), adopts: passwords.size > 0 };
    }

    const isUnfinished = install.standing === 'half-applied' && change.kind === 'install';
    const why = !isUnfinished && whyNot('reconfigure', install, install);
    if (why) throw refusal(install, why);
    const differs = (how: string, verb: string): ApiError => {
      const advice = isUnfinished
        ? 'Retry it as it was, or roll it back first'
        : `Use: drover installs ${verb} ${name}`;
      return refusal(
        install,
        `is ${isUnfinished ? 'partly ' : ''}installed ${how}. ${advice}`,
        'ALREADY_INSTALLED',
      );
    };
    if (source.snapshot.hash !== present.snapshot.hash)
      throw differs(
        `from an earlier state of the template (${present.snapshot.template.version})`,
        'upgrade',
      );
    const configuration = configure(present, settings, { ...present, fixed: new Set() });
    const other = differences(configuration, present);
    if (other.length > 0) throw differs(`with another value for ${other.join(', ')}`, 'reconfigure');

    const isRepeat = !isUnfinished || change.isRepeat === 1;
    if (isRepeat) options.onFailure = 'rollback';
    return { ...base, configuration, isRepeat, resumes: isUnfinished ? change : undefined };
  };
}

export async function requireChangeIntent(
  desk: Desk,
  catalog: Catalog,
  { verb, id, request }: { verb: 'reconfigure' | 'upgrade'; id: string; request: ChangeRequest },
  { project, caller }: Pick<Origin, 'project' | 'caller'>,
): Promise<Intent> {
  const { settings, installMissing, pull } = request;
  const install = await requireInstall(desk.db, project, id);
  requireAllowed(verb, install);
  const app = { project, name: install.name, serverId: install.serverId };
  const present = await desk.read(project, await requireChange(desk.db, install.changeId));
  const newer = verb === 'upgrade' && (await catalog.require(project, present.snapshot.template.id, desk.db));
  const source = newer
    ? { snapshot: upgraded(install, present, newer), byHubAdmin: newer.byHubAdmin }
    : present;
  requireReach(install, caller.isAdmin && source.byHubAdmin);
  const known = new Set(present.snapshot.fields.map(({ key }) => key));
  const added = source.snapshot.fields.filter(({ key }) => !known.has(key));
  const kept = await desk.passwords.kept(desk.db, app, added);
  const configuration = configure(source, settings, inheritFrom(present, source.snapshot, kept));
  return {
    app,
    server: serverOf(install),
    install,
    kind: verb,
    configuration,
    options: { onFailure: 'rollback', installMissing, pull },
    isRepeat:
      source.snapshot.hash === present.snapshot.hash &&
      source.byHubAdmin === present.byHubAdmin &&
      differences(configuration, present).length === 0,
  };
}

function upgraded(install: Placed, { snapshot }: Configuration, { template }: FoundTemplate): Snapshot {
  const method = sameMethodIn(template.methods, snapshot.method);
  if (method) return snapshotOf(template, method);
  const why = `was installed by the method ${snapshot.method.id}, which the template no longer has. Uninstall it, and install it anew`;
  throw refusal(install, why, 'METHOD_GONE');
}

export function sameMethodIn(methods: Method[], { id, type }: Method): Method | undefined {
  return methods.find((method) => method.id === id && method.type === type);
}

/** Only that template and method know where its data are. */
function requireSameApp(install: Placed, present: Snapshot, wanted: Snapshot): void {
  if (present.template.id === wanted.template.id && sameMethodIn([wanted.method], present.method)) return;
  const what = `${present.template.id} (method ${present.method.id})`;
  const why =
    install.standing === 'absent'
      ? `still has the data of ${what}. Choose another name, with --name, or delete them: ${purge(install.name, serverOf(install))}`
      : `is an install of ${what}. Choose another name, with --name, or uninstall it`;
  throw refusal(install, why, 'NAME_TAKEN');
}

function keepsData({ snapshot: { method }, passwords }: Configuration): boolean {
  if (passwords.size > 0 || method.type === 'compose' || method.type === 'kubernetes') return true;
  return method.service !== undefined || ('purge' in method && method.purge !== undefined);
}

/** A new install begins from the defaults, but for the settings on which the data that remain depend. */
function fromData(
  name: string,
  server: string,
  next: Snapshot,
  remains: Configuration,
): Omit<Inherited, 'passwords'> {
  const { fixed } = inheritFrom(remains, next, new Map());
  const values = Object.fromEntries(Object.entries(remains.values).filter(([key]) => fixed.has(key)));
  return {
    values,
    fixed,
    advice: `Those of an earlier install remain. To delete them: ${purge(name, server)}`,
  };
}

/** If there are passwords and no record of data, an install of this name has been forgotten. */
function fromForgotten({ fields }: Snapshot, passwords: Passwords): Inherited {
  const fixed = new Set(
    fields.filter((field) => field.fixed && passwords.has(field.key)).map(({ key }) => key),
  );
  const advice =
    'A forgotten install has left it in the secret store. If its data are gone, use: drover secrets rm';
  return { values: {}, passwords, fixed, advice };
}

function purge(name: string, server: string): string {
  return `drover uninstall ${name} --on ${server} --volumes`;
}

async function fullServers({ db }: Desk, project: string): Promise<Set<string>> {
  const rows = await db
    .selectFrom('installs')
    .select('serverId')
    .where('project', '=', project)
    .groupBy('serverId')
    .having(({ fn }) => fn.countAll(), '>=', INSTALL_LIMITS.perServer)
    .execute();
  return new Set(rows.map(({ serverId }) => serverId));
}

function tooMany(project: string, server: string): ApiError {
  const message = `The project ${project} has ${INSTALL_LIMITS.perServer} installs on ${server}, with those that are removed. Forget some first.`;
  return new ApiError(409, 'TOO_MANY_INSTALLS', message);
}
