import type { Command } from 'commander';
import type { SsoProvider } from '../../shared/api/identity.ts';
import { callAndShow, clientCommand, listAndShow } from '../client/actions.ts';
import { type ClientFlags, withClientFlags } from '../client/connection.ts';
import { path } from '../client/hub-client.ts';
import { examples, listCommand, words } from '../program.ts';
import { readConfidential } from '../view/prompt.ts';

interface SetFlags extends ClientFlags {
  type?: string;
  issuer?: string;
  clientId: string;
  domain?: string[];
}

export function addSsoCommands(program: Command): void {
  const sso = program
    .command('sso')
    .description('let people sign in with Google, GitHub or OpenID Connect')
    .addHelpText(
      'after',
      examples(
        'drover sso set google --client-id ID --domain example.com',
        'drover sso set staff --issuer https://id.example.com --client-id drover',
      ),
    );

  withClientFlags(listCommand(sso).description('list the providers')).action((flags: ClientFlags) =>
    listAndShow<SsoProvider>(flags, '/sso-providers', {
      header: ['NAME', 'TYPE', 'ISSUER', 'REDIRECT URI', 'DOMAINS'],
      row: ({ name, type, issuer = '', redirectUri, domains }) => [
        name,
        type,
        issuer,
        redirectUri,
        domains.join(',') || 'any',
      ],
      none: 'There is no provider. See: drover sso --help',
    }),
  );

  withClientFlags(
    sso
      .command('set <name>')
      .description('add or replace a provider; its client secret is asked for, or read from stdin')
      .option('--type <type>', 'google, github or oidc (default: the name if it is one of these, else oidc)')
      .option('--issuer <url>', 'for oidc, or for a GitHub Enterprise Server')
      .requiredOption('--client-id <id>', 'from the provider')
      .option('--domain <domains>', 'whose verified addresses may sign in (default: any)', words),
  ).action(async (name: string, flags: SetFlags) => {
    const {
      type = ['google', 'github'].includes(name) ? name : 'oidc',
      issuer,
      clientId,
      domain: domains,
    } = flags;
    const body = { type, issuer, clientId, domains, clientSecret: await readConfidential('Client secret: ') };
    await callAndShow<SsoProvider>(flags, path`/sso-providers/${name}`, { method: 'PUT', body }, (saved) => {
      const who =
        saved.domains.length > 0
          ? `Addresses at ${saved.domains.join(', ')}`
          : 'Anyone with an account there';
      return `${who} can sign in, with no rights at first.\nGive the provider this redirect URI: ${saved.redirectUri}`;
    });
  });

  clientCommand(sso, 'remove <name>', 'remove a provider, and end the sessions that came from it').action(
    (name: string, flags: ClientFlags) =>
      callAndShow(flags, path`/sso-providers/${name}`, { method: 'DELETE' }, () => `Removed ${name}.`),
  );
}
