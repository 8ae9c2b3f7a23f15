import type { Command } from 'commander';
import type { Certificate, Issued } from '../../shared/api/certificates.ts';
import { callAndShow, clientCommand } from '../client/actions.ts';
import { type ClientFlags, connect, withClientFlags } from '../client/connection.ts';
import { path } from '../client/hub-client.ts';
import { examples, listCommand } from '../program.ts';
import { formatDetails, formatTable, show } from '../view/table.ts';

export function addCertificatesCommands(program: Command): void {
  const certificates = program
    .command('certificates')
    .description("list, generate and renew the hub's TLS certificates")
    .addHelpText(
      'after',
      examples(
        'drover certificates generate hub.example.com 203.0.113.7',
        'drover certificates renew hub.example.com',
      ),
    );

  withClientFlags(listCommand(certificates).description('list them')).action(async (flags: ClientFlags) =>
    show(
      flags,
      (await connect(flags).call<{ certificates: Certificate[] }>('/certificates')).certificates,
      describeAll,
    ),
  );

  clientCommand(certificates, 'suggest', "print the names and addresses of the hub's machine").action(
    (flags: ClientFlags) =>
      callAndShow<{ suggestions: string[] }>(flags, '/certificates/suggest', {}, ({ suggestions }) =>
        suggestions.join('\n'),
      ),
  );

  clientCommand(certificates, 'generate <names...>', "issue one from the hub's own authority").action(
    (domains: string[], flags: ClientFlags) =>
      callAndShow(flags, '/certificates/generate', { method: 'POST', body: { domains } }, describeIssued),
  );

  clientCommand(certificates, 'show <domain>', 'show one').action((domain: string, flags: ClientFlags) =>
    callAndShow(flags, path`/certificates/${domain}`, {}, describe),
  );

  clientCommand(
    certificates,
    'renew <domain>',
    'issue one again, or read your own from its files again',
  ).action((domain: string, flags: ClientFlags) =>
    callAndShow(flags, path`/certificates/${domain}/renew`, { method: 'POST' }, describeIssued),
  );

  clientCommand(certificates, 'delete <domain>', 'delete a generated one').action(
    (domain: string, flags: ClientFlags) =>
      callAndShow(
        flags,
        path`/certificates/${domain}`,
        { method: 'DELETE' },
        () => `Deleted the certificate for ${domain}.`,
      ),
  );
}

function describeAll(certificates: Certificate[]): string {
  if (certificates.length === 0)
    return 'There are none, since the hub speaks plain HTTP. Off loopback it serves TLS.';
  const rows = certificates.map(({ domain, source, expiresInDays, sans }) => [
    domain,
    source,
    String(expiresInDays),
    sans.join(', '),
  ]);
  return formatTable(process.stdout, ['DOMAIN', 'SOURCE', 'DAYS LEFT', 'NAMES'], rows, { fit: true });
}

function describe({
  domain,
  source,
  sans,
  issuer,
  notAfter,
  expiresInDays,
  fingerprint,
}: Certificate): string {
  const expires = `${notAfter}, in ${expiresInDays} days`;
  return formatDetails({
    Domain: domain,
    Source: source,
    Names: sans.join(', '),
    Issuer: issuer,
    Expires: expires,
    Fingerprint: fingerprint,
  });
}

function describeIssued({ certificate, tlsUpgraded }: Issued): string {
  return (
    describe(certificate) +
    (tlsUpgraded ? 'It is being served.' : 'It will be served once the hub is started with TLS.')
  );
}
