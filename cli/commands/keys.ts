import type { Command } from 'commander';
import type { ApiKey, NewApiKey } from '../../shared/api/identity.ts';
import { SCOPES } from '../../shared/rights.ts';
import { callAndShow, clientCommand, listAndShow } from '../client/actions.ts';
import { type ClientFlags, withClientFlags } from '../client/connection.ts';
import { path } from '../client/hub-client.ts';
import { examples, listCommand, words } from '../program.ts';
import { ago, type Cell } from '../view/table.ts';

interface CreateFlags extends ClientFlags {
  scope?: string[];
  project?: string;
  ttl?: string;
  test?: boolean;
}

export function addKeysCommands(program: Command): void {
  const keys = program
    .command('keys')
    .description('list, make and revoke API keys')
    .addHelpText(
      'after',
      examples(
        'drover keys create deploy --scope run:jobs --project shop --ttl 30d',
        "drover keys create preview --test --scope 'read:*,write:*'",
      ),
    );

  withClientFlags(listCommand(keys).description("list your keys, or as a hub admin everyone's")).action(
    (flags: ClientFlags) =>
      listAndShow<ApiKey>(flags, '/apikeys', {
        header: ['ID', 'NAME', 'KEY', 'OWNER', 'STATUS', 'LAST USED', 'PROJECT', 'SCOPES'],
        row: (key) => [
          key.id,
          key.name,
          `${key.prefix}…`,
          key.createdBy,
          statusOf(key),
          ago(key.lastUsedAt),
          key.project ?? '-',
          key.scopes.join(','),
        ],
        none: 'There are no API keys. Make one with: drover keys create NAME',
      }),
  );

  withClientFlags(
    keys
      .command('create <name>')
      .description('make a key that acts for you, and print it this once')
      .option('--scope <scopes>', `what it may do (default: read:*): ${SCOPES.join(', ')}`, words)
      .option('--project <name>', 'limit it to one project')
      .option('--ttl <duration>', 'how long it is valid (default: 90d)')
      .option('--test', 'an sk_test_ key, which can only read and plan'),
  ).action((name: string, flags: CreateFlags) => {
    const body = { name, scopes: flags.scope, project: flags.project, ttl: flags.ttl, test: flags.test };
    return callAndShow<NewApiKey>(
      flags,
      '/apikeys',
      { method: 'POST', body },
      ({ key, id, scopes, expiresAt }) => {
        process.stderr.write(
          `Key ${id}, for ${scopes.join(', ')}, until ${expiresAt}. It is not shown again.\n`,
        );
        return key;
      },
    );
  });

  clientCommand(keys, 'revoke <id>', 'make a key useless at once', [
    '--permanent',
    'take it off the list too',
  ]).action((id: string, flags: ClientFlags & { permanent?: boolean }) =>
    callAndShow<ApiKey>(
      flags,
      path`/apikeys/${id}`,
      { method: 'DELETE', query: { permanent: flags.permanent } },
      ({ name }) => `Revoked ${name}.`,
    ),
  );
}

function statusOf({ revokedAt, expiresAt }: ApiKey): Cell {
  if (revokedAt) return { text: 'revoked', style: 'red' };
  return Date.parse(expiresAt) <= Date.now()
    ? { text: 'expired', style: 'yellow' }
    : `until ${expiresAt.slice(0, 10)}`;
}
