import { setTimeout as sleep } from 'node:timers/promises';
import { shellQuote } from '../../../../shared/shell-quote.ts';
import { MINUTE, SECOND } from '../../../../shared/units.ts';
import { CommandFailed } from '../../changes.ts';
import type { StepContext } from '../../step.ts';
import { ACME_WEBROOT } from '../render-site.ts';
import type { Choice } from './lineages.ts';

const LOCKED = 'Another instance of Certbot is already running';
/** A scheduled renewal may sleep for eight minutes while it holds the lock. */
const LOCK_WAIT_MS = 10 * MINUTE;
const LOCK_POLL_MS = 3 * SECOND;

/** Asks the CA once: each failure counts against its limits. */
export async function obtainCertificate(
  domain: string,
  { name, server }: Choice,
  context: StepContext,
): Promise<void> {
  const { changes, values, signal } = context;
  const words = [
    ...['certbot', 'certonly', '--non-interactive', '--agree-tos', '--keep-until-expiring'],
    ...['--webroot', '--webroot-path', ACME_WEBROOT, '--domain', domain, '--cert-name', name],
    values.email ? `--email=${values.email}` : '--register-unsafely-without-email',
    ...(values.acmeServer ? [`--server=${server}`] : []),
  ];
  const command = { summary: `Obtain a certificate for ${domain}`, script: words.map(shellQuote).join(' ') };

  const deadline = Date.now() + LOCK_WAIT_MS;
  for (;;) {
    try {
      return await changes.run(command);
    } catch (error) {
      if (!(error instanceof CommandFailed)) throw error;
      if (!error.output.includes(LOCKED) || Date.now() > deadline)
        throw new Error(explainRefusal(await withHiddenCause(error.output, context), domain));
      changes.note('Waiting for the other certbot to end.');
      await sleep(LOCK_POLL_MS, undefined, { signal });
    }
  }
}

/** certbot 2.1, as in Debian 12, crashes while it reports a refusal, which is then only in its log. */
async function withHiddenCause(output: string, { look }: StepContext): Promise<string> {
  const log = /^Saving debug log to (.+)/m.exec(output)?.[1];
  if (!log || !output.includes('AttributeError')) return output;
  const { stdout } = await look(`grep '^acme.messages.Error: ' "$LOG" | tail -n 1`, { LOG: log });
  return stdout.replace('acme.messages.Error: ', '') || output;
}

const NOISE =
  /^(Saving debug log|Ask for help|An unexpected error|Please see the logfile|Account registered|Requesting a cert)/;

export function explainRefusal(output: string, domain: string): string {
  const lines = output
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line && !NOISE.test(line));
  const said = (/^\s*Detail: (.*)/m.exec(output)?.[1] ?? lines.slice(-2).join(' '))
    .replace(/\/\.well-known\/acme-challenge\/[\w-]+/g, '/…')
    .replace(/\.$/, '');
  const type = /^\s*Type: +(\w+)/m.exec(output)?.[1];
  const otherwise = 'or set tls=self-signed';

  if (output.includes(LOCKED))
    return 'another certbot has been running for ten minutes. Try again when it has ended';
  if (/rateLimited|too many|rate limit/i.test(output))
    return `the CA's rate limit is reached (${said}). Try again after that time, ${otherwise}`;
  if (type === 'dns')
    return `the CA cannot find ${domain} in the DNS (${said}). Point it at this server, ${otherwise}`;
  if (type === 'connection')
    return `the CA cannot reach ${domain} on port 80 (${said}). Check its address and every firewall on the way, ${otherwise}`;
  if (type === 'unauthorized')
    return `something other than this server answers for ${domain} (${said}). Check its A and AAAA records, ${otherwise}`;
  if (/ConnectionError|ConnectTimeout|SSLError|Max retries|Requesting \S+:/.test(output))
    return `this server cannot reach the CA, or does not trust it (${said})`;
  return `certbot got no certificate for ${domain}: ${said}`;
}
