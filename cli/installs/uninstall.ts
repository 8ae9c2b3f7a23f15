import { type Command, Option } from 'commander';
import type { Install, InstallsStarted } from '../../shared/api/installs.ts';
import { connect } from '../client/connection.ts';
import { path } from '../client/hub-client.ts';
import { DETACH_FLAG } from '../follow-run.ts';
import { examples } from '../program.ts';
import { confirmLoss } from '../view/prompt.ts';
import { askEach, followAndReport, showEach } from './carry-out.ts';
import type { InstallFlags } from './change.ts';
import { findInstalls, isPresent, withNameFlags } from './find.ts';
import { serversOf } from './text.ts';

type UninstallFlags = InstallFlags & { volumes?: boolean; forget?: boolean; yes?: boolean };

export function addUninstallCommand(group: Command): void {
  const command = group
    .command('uninstall <NAME>')
    .description('remove an app, with its site, rules and unit; its data stay')
    .option('--volumes', 'delete its data and passwords too, for good')
    .option('-y, --yes', 'with --volumes: do not ask')
    .addOption(
      new Option('--forget', "only delete the hub's record, and leave the server as it is").conflicts(
        'volumes',
      ),
    )
    .option(...DETACH_FLAG)
    .addHelpText(
      'after',
      examples('drover uninstall uptime-kuma', 'drover uninstall gitea --on web-1 --volumes'),
    );
  withNameFlags(command).action(uninstall);
}

async function uninstall(name: string, flags: UninstallFlags): Promise<void> {
  const hub = connect(flags);
  const { volumes, forget, yes, on } = flags;
  // One that has been removed still has a record, and may have data.
  const hasRemains = ({ can }: Install): boolean => Boolean(forget || (volumes && can.includes('uninstall')));
  const installs = await findInstalls(
    hub,
    name,
    flags,
    (it) => isPresent(it) || (on !== undefined && hasRemains(it)),
  );
  const remove = <Answer>({ id }: Install): Promise<Answer> =>
    hub.call<Answer>(path`/installs/${id}`, { method: 'DELETE', query: { volumes, forget } });
  if (forget) {
    const forgotten = await askEach(installs, remove<Install>);
    const text = `The hub has forgotten ${name} on ${serversOf(forgotten)}. What it had there is still there.`;
    return showEach(flags, forgotten, () => text);
  }
  if (volumes && !yes) await confirmLoss(`the data and passwords of ${name} on ${serversOf(installs)}`);
  await followAndReport(hub, await askEach(installs, remove<InstallsStarted>), flags);
}
