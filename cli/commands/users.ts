import type { Command } from 'commander';
import type { User, UserChange } from '../../shared/api/identity.ts';
import { callAndShow, clientCommand, listAndShow } from '../client/actions.ts';
import { type ClientFlags, withClientFlags } from '../client/connection.ts';
import { path } from '../client/hub-client.ts';
import { examples, listCommand } from '../program.ts';
import { readNewPassword } from '../view/prompt.ts';
import { ago } from '../view/table.ts';
import { describeRights } from './login.ts';

const SWITCHES: [verb: string, description: string, change: UserChange, outcome: string][] = [
  ['disable', 'end their sessions, and stop their keys from working', { isActive: false }, 'is disabled'],
  ['enable', 'let them sign in again', { isActive: true }, 'is enabled'],
  ['promote', 'make them a hub admin, who is root on every server', { isAdmin: true }, 'is a hub admin'],
  ['demote', 'leave them only their roles in projects', { isAdmin: false }, 'is not a hub admin'],
];

export function addUsersCommands(program: Command): void {
  const users = program
    .command('users')
    .description('list, add, disable and remove users')
    .addHelpText(
      'after',
      examples(
        'drover users add ada',
        'drover users add grace --sso grace@example.com',
        'drover projects grant default ada operator',
      ),
    );

  withClientFlags(listCommand(users).description('list users')).action((flags: ClientFlags) =>
    listAndShow<User>(flags, '/users', {
      header: ['USER', 'STATUS', 'SIGNS IN BY', 'LAST SIGN-IN', 'RIGHTS'],
      row: (user) => [
        user.username,
        user.isActive ? 'active' : { text: 'disabled', style: 'yellow' },
        user.hasPassword ? 'password' : (user.email ?? '-'),
        ago(user.lastLogin),
        user.isAdmin ? 'hub admin' : describeRights(user),
      ],
      none: 'There are no users yet. Add one with: drover users add NAME --admin',
    }),
  );

  clientCommand(
    users,
    'add <name>',
    'add a user; the password is asked for, or read from stdin',
    ['--admin', 'as a hub admin'],
    ['--sso <email>', 'without a password: the first single sign-on with this address becomes this user'],
  ).action(async (username: string, flags: ClientFlags & { admin?: boolean; sso?: string }) => {
    const body = {
      username,
      isAdmin: flags.admin,
      ...(flags.sso ? { email: flags.sso } : { password: await readNewPassword() }),
    };
    await callAndShow<User>(flags, '/users', { method: 'POST', body }, (user) =>
      user.isAdmin
        ? `Added ${user.username}, as a hub admin.`
        : `Added ${user.username}, with no rights. Give some with: drover projects grant default ${user.username} viewer`,
    );
  });

  for (const [verb, description, body, outcome] of SWITCHES) {
    clientCommand(users, `${verb} <name>`, description).action((name: string, flags: ClientFlags) =>
      callAndShow(flags, path`/users/${name}`, { method: 'PATCH', body }, () => `${name} ${outcome}.`),
    );
  }

  clientCommand(users, 'password <name>', "set a user's password, and end their sessions").action(
    async (name: string, flags: ClientFlags) =>
      callAndShow(
        flags,
        path`/users/${name}`,
        { method: 'PATCH', body: { password: await readNewPassword() } },
        () => `${name} has a new password.`,
      ),
  );

  clientCommand(users, 'remove <name>', 'delete a user, with their keys and secrets').action(
    (name: string, flags: ClientFlags) =>
      callAndShow(flags, path`/users/${name}`, { method: 'DELETE' }, () => `Removed ${name}.`),
  );
}
