import type { Command } from 'commander';
import type { JoinTokenInfo, NewJoinToken } from '../../shared/api/servers.ts';
import { isLoopback } from '../../shared/hub-address.ts';
import { plural } from '../../shared/units.ts';
import { type ClientFlags, connect, withClientFlags } from '../client/connection.ts';
import { path } from '../client/hub-client.ts';
import { examples, keyValues, wholeNumber, words } from '../program.ts';
import { formatLabels, formatTable, show } from '../view/table.ts';

interface TokenFlags extends ClientFlags {
  uses?: number;
  ttl?: string;
  label?: Record<string, string>;
  exactLabels?: boolean;
  project?: string[];
}

export function addTokenCommands(servers: Command): void {
  withClientFlags(
    servers
      .command('token')
      .description('print the line to paste on a new server')
      .option('--uses <count>', 'how many servers may join with it (default: 1)', wholeNumber)
      .option('--ttl <duration>', 'how long it is valid (default: 1h)')
      .option('--label <KEY=VALUE>', 'a label for each server that joins with it; may be repeated', keyValues)
      .option('--exact-labels', 'a server that joins may not add labels of its own')
      .option('--project <names>', 'what each server that joins provides for (default: default)', words)
      .addHelpText(
        'after',
        examples('drover servers token', 'drover servers token --uses 20 --ttl 1d --label role=web'),
      ),
  ).action(async (flags: TokenFlags) => {
    const body = {
      uses: flags.uses,
      ttl: flags.ttl,
      labels: flags.label,
      exactLabels: flags.exactLabels,
      projects: flags.project,
    };
    const token = await connect(flags).call<NewJoinToken>('/join-tokens', { method: 'POST', body });
    // Only the line goes to stdout, so that it can be piped to ssh.
    if (!flags.json) process.stderr.write(introduce(token));
    show(flags, token, ({ command }) => command);
    if (!flags.json) process.stderr.write(advise(token));
  });

  withClientFlags(
    servers.command('tokens').description('list the join tokens that can still be used'),
  ).action(async (flags: ClientFlags) =>
    show(flags, await connect(flags).list<JoinTokenInfo>('/join-tokens'), describeTokens),
  );

  withClientFlags(servers.command('revoke-token <id>').description('make a join token useless')).action(
    async (id: string, flags: ClientFlags) =>
      show(
        flags,
        await connect(flags).call(path`/join-tokens/${id}`, { method: 'DELETE' }),
        () => `Revoked ${id}.`,
      ),
  );
}

function introduce({ usesLeft, expiresAt }: NewJoinToken): string {
  return `Paste this on a server with Node.js 20 or later. It works for ${plural(usesLeft, 'server')}, until ${expiresAt}.\n\n`;
}

function advise({ hubUrl }: NewJoinToken): string {
  const warning = isLoopback(new URL(hubUrl).hostname)
    ? `This hub is at ${hubUrl}, which only this machine can reach. For other servers, start it with\n` +
      '--listen 0.0.0.0:8080, or with --public-url behind a proxy, and make a new line.\n'
    : '';
  return `\nYou can add --name NAME and --label KEY=VALUE at its end.\n${warning}`;
}

function describeTokens(tokens: JoinTokenInfo[]): string {
  if (tokens.length === 0) return 'No join token can be used now. Make one with: drover servers token';
  const rows = tokens.map(({ id, usesLeft, expiresAt, labels }) => [
    id,
    String(usesLeft),
    expiresAt,
    formatLabels(labels),
  ]);
  return formatTable(process.stdout, ['ID', 'USES LEFT', 'EXPIRES', 'LABELS'], rows);
}
