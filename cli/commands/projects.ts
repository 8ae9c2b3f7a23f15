import type { Command } from 'commander';
import type { Member, Project } from '../../shared/api/identity.ts';
import { ROLES } from '../../shared/rights.ts';
import { callAndShow, clientCommand, listAndShow } from '../client/actions.ts';
import { type ClientFlags, withClientFlags } from '../client/connection.ts';
import { path } from '../client/hub-client.ts';
import { examples, listCommand } from '../program.ts';

export function addProjectsCommands(program: Command): void {
  const projects = program
    .command('projects')
    .description('list and make projects, and give roles in them')
    .addHelpText(
      'after',
      examples(
        'drover projects create shop',
        'drover projects grant shop ada maintainer',
        'drover servers provide web-1 default shop',
      ),
    );

  withClientFlags(listCommand(projects).description('list your projects')).action((flags: ClientFlags) =>
    listAndShow<Project>(flags, '/projects', {
      header: ['PROJECT', 'YOUR ROLE', 'DESCRIPTION'],
      row: ({ name, role, description }) => [name, role, description],
      none: 'You have no role in any project. Ask an admin for one.',
    }),
  );

  clientCommand(projects, 'create <name>', 'make a project', [
    '--description <text>',
    'what it is for',
  ]).action((name: string, flags: ClientFlags & { description?: string }) =>
    callAndShow(
      flags,
      '/projects',
      { method: 'POST', body: { name, description: flags.description } },
      () => `Made ${name}. Add a server to it with: drover servers token --project ${name}`,
    ),
  );

  clientCommand(projects, 'delete <name>', 'delete a project', [
    '--force',
    'with its runs, jobs and secrets',
  ]).action((name: string, flags: ClientFlags & { force?: boolean }) =>
    callAndShow(
      flags,
      path`/projects/${name}`,
      { method: 'DELETE', query: { force: flags.force } },
      () => `Deleted ${name}.`,
    ),
  );

  clientCommand(projects, 'members <project>', 'list who has a role in it').action(
    (project: string, flags: ClientFlags) =>
      listAndShow<Member>(flags, path`/projects/${project}/members`, {
        header: ['USER', 'ROLE'],
        row: ({ username, role }) => [username, role],
        none: `Only hub admins have rights in ${project}. Add a member with: drover projects grant ${project} USER viewer`,
      }),
  );

  clientCommand(projects, 'grant <project> <user> <role>', `give a user a role: ${ROLES.join(', ')}`).action(
    (project: string, user: string, role: string, flags: ClientFlags) =>
      callAndShow(
        flags,
        path`/projects/${project}/members/${user}`,
        { method: 'PUT', body: { role } },
        () => `${user} has the role ${role} in ${project}.`,
      ),
  );

  clientCommand(projects, 'revoke <project> <user>', "take a user's role away").action(
    (project: string, user: string, flags: ClientFlags) =>
      callAndShow(
        flags,
        path`/projects/${project}/members/${user}`,
        { method: 'DELETE' },
        () => `${user} has no role in ${project}.`,
      ),
  );
}
