import { type Command, Option } from 'commander';
import type { Credentials, Install, InstallAction } from '../../shared/api/installs.ts';
import { printable } from '../../shared/output/clean.ts';
import { listAndShow } from '../client/actions.ts';
import { connect, withClientFlags } from '../client/connection.ts';
import { path } from '../client/hub-client.ts';
import { showEach } from '../installs/carry-out.ts';
import type { InstallFlags } from '../installs/change.ts';
import {
  ACTION_HEADER,
  actionRow,
  describeInstall,
  INSTALL_HEADER,
  installRow,
} from '../installs/describe.ts';
import { findInstalls, withNameFlags } from '../installs/find.ts';
import { indented } from '../installs/text.ts';
import { addUninstallCommand } from '../installs/uninstall.ts';
import { addVerbs } from '../installs/verbs.ts';
import { examples, listCommand, onlyOnce, wholeNumber } from '../program.ts';

type FilterFlags = InstallFlags & { template?: string; name?: string; state?: string };

export function addInstallsCommands(program: Command): void {
  const installs = program
    .command('installs')
    .description('list and look after the installed apps')
    .addHelpText(
      'after',
      examples(
        'drover installs --on role=web',
        'drover installs show uptime-kuma',
        'drover installs credentials grafana --on web-1',
        'drover installs reconfigure gitea --set domain=git.example.com',
        'drover installs upgrade gitea --on all --dry-run',
        'drover installs rollback gitea',
      ),
    );

  withFilters(
    listCommand(installs)
      .description('list the installed apps')
      .option('--name <name>', 'only those of this name')
      .addOption(
        new Option('--state <state>', 'default: all but removed').choices([
          'working',
          'installed',
          'failed',
          'removed',
          'all',
        ]),
      ),
  ).action((flags: FilterFlags) => {
    const { project, on, template, name, state } = flags;
    const isFiltered = (on ?? template ?? name ?? state) !== undefined;
    return listAndShow<Install>(flags, '/installs', {
      query: { project, on, template, name, state },
      header: INSTALL_HEADER,
      row: installRow,
      none: isFiltered ? 'No install matches.' : 'No app is installed. Find one with: drover catalog',
    });
  });

  withNameFlags(
    installs.command('show <NAME>').description('show its address, settings and last action'),
  ).action(async (name: string, flags: InstallFlags) => {
    const found = await findInstalls(connect(flags), name, flags);
    showEach(flags, found, () => found.map(describeInstall).join('\n'));
  });

  withFilters(
    installs
      .command('history [NAME]')
      .description('list what was done, newest first; "drover logs RUN" has the output')
      .option('--limit <count>', 'at most this many', wholeNumber, 50),
  ).action((name: string | undefined, flags: FilterFlags & { limit: number }) =>
    listAndShow<InstallAction>(flags, '/install-actions', {
      query: { project: flags.project, on: flags.on, template: flags.template, name },
      header: ACTION_HEADER,
      row: actionRow,
      none: 'Nothing was found in the history.',
      most: flags.limit,
    }),
  );

  withNameFlags(
    installs
      .command('credentials <NAME>')
      .description('show the generated passwords with which a person signs in'),
  ).action(showCredentials);

  addVerbs(installs);
  addUninstallCommand(installs);
  addUninstallCommand(program);
}

function withFilters(command: Command): Command {
  return withClientFlags(
    command
      .option('--on <selector>', 'only on these servers: web-1, "web-*", role=web', onlyOnce)
      .option('--template <id>', 'only those of this template')
      .option('--project <name>', 'only those of this project'),
  );
}

async function showCredentials(name: string, flags: InstallFlags): Promise<void> {
  const hub = connect(flags);
  const answers: Credentials[] = [];
  const parts: string[] = [];
  for (const { id, server } of await findInstalls(hub, name, flags)) {
    const answer = await hub.call<Credentials>(path`/installs/${id}/credentials`, {
      method: 'POST',
    });
    const lines = answer.items.map(({ label, value }) => `${label}: ${value}`).join('\n');
    answers.push(answer);
    parts.push(
      `${printable(`${name} on ${server}`)}:\n${indented(lines || 'It has no generated password to show. One that was typed is never shown.', '  ')}`,
    );
  }
  showEach(flags, answers, () => parts.join(''));
}
