import type { Command } from 'commander';
import type { Install } from '../../shared/api/installs.ts';
import { PROJECT_FLAG, projectOf } from '../client/actions.ts';
import { connect, withClientFlags } from '../client/connection.ts';
import { carryOutChanges } from '../installs/carry-out.ts';
import { type ChangeFlags, canAsk, withChangeFlags } from '../installs/change.ts';
import { askForSettings, givenSettings, keysHeldBy } from '../installs/settings.ts';
import { examples, onlyOnce } from '../program.ts';

type Flags = ChangeFlags & { name?: string; method?: string; keepOnFailure?: boolean };

export function addInstallCommand(program: Command): void {
  const command = program
    .command('install <TEMPLATE>')
    .description('install an app of the catalogue, on one server or many')
    .option(
      '--on <selector>',
      'which servers: web-1, "web-*", role=web, all (default: the only one)',
      onlyOnce,
    )
    .option('--name <name>', "for a second one on a server (default: the template's id)")
    .option('--method <method>', "one of the template's (default: its first)")
    .option('--keep-on-failure', 'if a step fails, keep those before it, so that a retry begins there');
  withChangeFlags(command)
    .option(...PROJECT_FLAG)
    .addHelpText(
      'after',
      `\nList the templates with "drover catalog", and their settings with "drover catalog show TEMPLATE".\n${examples(
        'drover install uptime-kuma --on web-1 --set domain=status.example.com',
        'drover install uptime-kuma --on web-1 --set domain=status.example.com --dry-run',
        'drover install grafana --set domain=grafana.lan --set tls=self-signed --set-file adminPassword=- < password.txt',
        'drover install htop --on all',
      )}`,
    );
  withClientFlags(command).action(install);
}

async function install(template: string, flags: Flags): Promise<void> {
  const { project, on, name, method } = flags;
  const hub = connect(flags);
  const settings = await givenSettings(flags);
  if (canAsk()) {
    const query = { project: await projectOf(hub, project), name: name ?? template, on, state: 'all' };
    const earlier = await hub.list<Install>('/installs', query);
    const known = [...Object.keys(settings), ...earlier.flatMap(keysHeldBy)];
    Object.assign(settings, await askForSettings(hub, { project, template, method }, known));
  }
  const body = { template, on, name, method, settings, onFailure: flags.keepOnFailure ? 'keep' : 'rollback' };
  await carryOutChanges(
    hub,
    [{ route: project === undefined ? '/installs' : `/installs?${new URLSearchParams({ project })}`, body }],
    flags,
  );
}
