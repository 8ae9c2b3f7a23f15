/** The commands that change an install, or wait for one that is being changed. */
import type { Command } from 'commander';
import type { Install, InstallsStarted, Verb } from '../../shared/api/installs.ts';
import { connect } from '../client/connection.ts';
import { path } from '../client/hub-client.ts';
import { DETACH_FLAG } from '../follow-run.ts';
import { examples } from '../program.ts';
import { asEnded, askEach, type Change, carryOutChanges, followAndReport, showEach } from './carry-out.ts';
import {
  type ChangeFlags,
  canAsk,
  INSTALL_MISSING_FLAG,
  type InstallFlags,
  withChangeFlags,
} from './change.ts';
import { findInstalls, isPresent, withNameFlags } from './find.ts';
import { followActions } from './follow.ts';
import { describeEndings } from './outcome.ts';
import { askForSettings, givenSettings, keysHeldBy } from './settings.ts';
import { commandFor, serversOf } from './text.ts';

const allows =
  (verb: Verb) =>
  (install: Install): boolean =>
    install.can.includes(verb);

export function addVerbs(installs: Command): void {
  const verb = (name: string, description: string, ...lines: string[]): Command =>
    installs
      .command(`${name} <NAME>`)
      .description(description)
      .addHelpText('after', examples(...lines.map((line) => `drover installs ${name} ${line}`)));

  withNameFlags(
    verb('wait', 'follow what is being done to it, or show how that ended', 'gitea --on web-1'),
  ).action(wait);
  withNameFlags(
    verb('cancel', 'stop what is being done to it, which is then rolled back', 'gitea').option(
      ...DETACH_FLAG,
    ),
  ).action(cancel);
  withNameFlags(
    verb(
      'retry',
      'try again what has failed; steps that were kept are not repeated',
      'gitea',
      'gitea --on role=web --install-missing',
    )
      .option(...INSTALL_MISSING_FLAG)
      .option(...DETACH_FLAG),
  ).action(retry);
  withNameFlags(
    verb('rollback', 'undo its last change; after a first install, that removes it', 'gitea --on web-1')
      .option('--earlier', 'where the last change has failed and is undone already, undo the one before it')
      .option(...DETACH_FLAG),
  ).action(rollBack);
  withNameFlags(
    withChangeFlags(
      verb(
        'reconfigure',
        'change some of its settings; the others stay',
        'gitea --set domain=git.example.com --dry-run',
        'gitea --set tls=self-signed',
      ),
    ),
  ).action((name: string, flags: ChangeFlags) => change('reconfigure', name, flags));
  withNameFlags(
    withChangeFlags(
      verb(
        'upgrade',
        "move it to the catalogue's version, and back if that is not healthy",
        'gitea --dry-run',
        'gitea --on all',
      ),
    ),
  ).action((name: string, flags: ChangeFlags) => change('upgrade', name, flags));
}

async function wait(name: string, flags: InstallFlags): Promise<void> {
  const hub = connect(flags);
  const installs = await findInstalls(
    hub,
    name,
    flags,
    (install) => flags.on !== undefined || install.state === 'working',
  );
  const started = installs.map((install) => ({ runId: install.last.runId, installs: [install] }));
  await followAndReport(hub, started, flags);
}

async function cancel(name: string, flags: InstallFlags): Promise<void> {
  const hub = connect(flags);
  const started = await askEach(await findInstalls(hub, name, flags, allows('cancel')), ({ id }) =>
    hub.call<InstallsStarted>(path`/installs/${id}/cancel`, { method: 'POST' }),
  );
  const installs = started.flatMap((one) => one.installs);
  if (flags.detach)
    return showEach(flags, started, () => `Cancelling. Follow it with: ${commandFor('wait', installs)}`);
  const endings = await followActions(hub, installs, false);
  const hasStopped = endings.every(
    ({ action, rollback }) =>
      action.status !== 'completed' && (rollback?.status ?? 'completed') === 'completed',
  );
  if (!hasStopped) process.exitCode = 1;
  showEach(flags, asEnded(started, endings), () => describeEndings(endings).trimStart());
}

async function retry(name: string, flags: ChangeFlags): Promise<void> {
  const hub = connect(flags);
  const started = await askEach(await findInstalls(hub, name, flags, allows('retry')), ({ id }) =>
    hub.postOnce<InstallsStarted>(path`/installs/${id}/retry`, { installMissing: flags.installMissing }),
  );
  await followAndReport(hub, started, flags);
}

/** After an upgrade that has failed on some servers, a rollback on all must not take those back twice. */
async function rollBack(name: string, flags: InstallFlags & { earlier?: boolean }): Promise<void> {
  const hub = connect(flags);
  const found = await findInstalls(hub, name, flags, isPresent);
  const spared = flags.earlier ? [] : found.filter(isBackAlready);
  if (spared.length > 0) {
    const notice = `${name} is left as it is on ${serversOf(spared)}, where its last change has failed and nothing of that remains. To undo the one before, which may be its install: ${commandFor('rollback', spared, '--earlier')}`;
    if (spared.length === found.length) throw new Error(notice);
    process.stderr.write(`drover: ${notice}\n`);
  }
  const started = await askEach(
    found.filter((install) => !spared.includes(install)),
    ({ id }) => hub.postOnce<InstallsStarted>(path`/installs/${id}/rollback`, undefined),
  );
  await followAndReport(hub, started, flags);
}

function isBackAlready({ state, last }: Install): boolean {
  const isChange = last.kind !== 'rollback' && last.kind !== 'uninstall';
  return state === 'installed' && (last.automatic || (isChange && last.status !== 'completed'));
}

async function change(verb: 'reconfigure' | 'upgrade', name: string, flags: ChangeFlags): Promise<void> {
  const hub = connect(flags);
  const settings = await givenSettings(flags);
  const changes: Change[] = [];
  const asked: Record<string, string> = {};
  for (const install of await findInstalls(hub, name, flags)) {
    const own = keysHeldBy(install);
    // A newer template may have a new setting. It is asked for once, and never replaces a value that an install has.
    if (verb === 'upgrade' && canAsk())
      Object.assign(
        asked,
        await askForSettings(hub, install, [...own, ...Object.keys({ ...asked, ...settings })]),
      );
    const added = Object.entries(asked).filter(([key]) => !own.includes(key));
    const route = path`/installs/${install.id}/${verb}`;
    changes.push({ route, body: { settings: { ...Object.fromEntries(added), ...settings } } });
  }
  await carryOutChanges(hub, changes, flags);
}
