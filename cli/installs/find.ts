import type { Command } from 'commander';
import type { Install } from '../../shared/api/installs.ts';
import { PROJECT_FLAG, projectOf } from '../client/actions.ts';
import { withClientFlags } from '../client/connection.ts';
import type { HubClient } from '../client/hub-client.ts';
import { onlyOnce } from '../program.ts';
import type { InstallFlags } from './change.ts';
import { serversOf } from './text.ts';

/** For a command about the installs of one name. Add it after the command's own flags. */
export function withNameFlags(command: Command): Command {
  return withClientFlags(
    command
      .option('--on <selector>', 'which servers, if several have it: web-1, "web-*", role=web, all', onlyOnce)
      .option(...PROJECT_FLAG),
  );
}

export const isPresent = ({ state }: Install): boolean => state !== 'removed';

/**
 * The installs that a name and a selector mean. Of several, those that are not `isMeant` are passed over,
 * unless none is, so that the hub gets to say why not. Without a selector, only one may be left.
 */
export async function findInstalls(
  hub: HubClient,
  name: string,
  { project: named, on }: InstallFlags,
  isMeant: (install: Install) => boolean = isPresent,
): Promise<Install[]> {
  if (name === '') throw new Error('Give the name of an install. List them with: drover installs');
  const project = await projectOf(hub, named);
  const all = await hub.list<Install>('/installs', { project, name, on, state: 'all' });
  if (all.length === 0)
    throw new Error(
      `The project ${project} has no install named "${name}"${on ? ` on ${on}` : ''}. List them with: drover installs`,
    );
  const meant = all.some(isMeant) ? all.filter(isMeant) : all;
  const found = meant.sort((a, b) => a.server.localeCompare(b.server));
  if (on === undefined && found.length > 1)
    throw new Error(
      `There is a ${name} on each of ${serversOf(found)}. Say which with --on: a name, a selector, or all.`,
    );
  return found;
}
