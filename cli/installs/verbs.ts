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
import { commandFor } from './text.ts';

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
  ).action((name: string, flags: ChangeFlags) =>
    start('retry', name, flags, { installMissing: flags.installMissing }),
  );
  withNameFlags(
    verb(
      'rollback',
      'undo its last change; after a first install, that removes it',
      'gitea --on web-1',
    ).option(...DETACH_FLAG),
  ).action((name: string, flags: InstallFlags) => start('rollback', name, flags));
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

async function start(
  verb: 'retry' | 'rollback',
  name: string,
  flags: InstallFlags,
  body?: object,
): Promise<void> {
  const hub = connect(flags);
  const isMeant = verb === 'retry' ? allows(verb) : isPresent;
  const started = await askEach(await findInstalls(hub, name, flags, isMeant), ({ id }) =>
    hub.postOnce<InstallsStarted>(path`/installs/${id}/${verb}`, body),
  );
  await followAndReport(hub, started, flags);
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
