/** A GET from the server to itself, by curl. */
import type { StepContext } from '../step.ts';
import type { AppSite } from './app-site.ts';
import { readCertificates } from './certificates/read-certificates.ts';
import { ANY_IPV4, ANY_IPV6, type Server } from './nginx/servers.ts';
import { named } from './nginx/syntax.ts';

const REQUEST_SECONDS = 10;
const WRONG_KEY = 90;

export interface Target {
  /** Such as `https://example.com`. */
  origin: string;
  /** More for curl, by their long names. */
  options: [name: string, value?: string][];
}

/** The options go to curl's input, since a path may hold a password. No proxy and no .curlrc has a say. */
const SCRIPT = `printf '%s\\n' "$OPTIONS" | curl -q --silent --show-error --globoff --noproxy '*' --config -`;

/** Resolves to what is wrong: no answer, a status other than 2xx, or a body other than `expected`. */
export async function faultOfGet(
  { origin, options }: Target,
  path: string,
  { look }: Pick<StepContext, 'look'>,
  expected?: string,
): Promise<string | undefined> {
  const all: Target['options'] = [
    ...options,
    ['url', origin + path.replace(/[^!-~]/gu, encodeURIComponent)],
    ['max-time', String(REQUEST_SECONDS)],
    ['write-out', ' %{http_code}'],
    ...(expected === undefined ? [['output', '/dev/null'] as [string, string]] : []),
  ];
  const lines = all.map(([name, value]) =>
    value === undefined ? name : `${name} = ${JSON.stringify(value)}`,
  );
  const { stdout, stderr } = await look(`${SCRIPT} | tail -c 100`, { OPTIONS: lines.join('\n') });

  const [, code, complaint] = /curl: \((\d+)\) (.*)/.exec(stderr) ?? [];
  if (Number(code) === WRONG_KEY) return "it shows a certificate that is not the site's";
  const status = stdout.slice(-3);
  if (!/^[1-9]\d\d$/.test(status)) return complaint ?? stderr.trim();
  if (!status.startsWith('2')) return `it answers with status ${status}`;
  return expected === undefined || stdout === `${expected} ${status}`
    ? undefined
    : 'another site answers, or an older one';
}

/** Reaches a block of the site on this server, whatever the DNS says. Its certificate is known by its key, so any CA will do. */
export async function targetOf(
  { domain }: AppSite,
  { listens, block }: Server,
  context: StepContext,
): Promise<Target> {
  const address = listens[0]?.address ?? ANY_IPV4;
  const loopback = { [ANY_IPV4]: '127.0.0.1', [ANY_IPV6]: '[::1]' }[address];
  const options: Target['options'] = [['connect-to', `::${loopback ?? address}:`]];
  const chain = named(block, 'ssl_certificate')[0]?.args[0];
  if (!chain) return { origin: `http://${domain}`, options };

  const [certificate] = await readCertificates([chain], context);
  if (!certificate) throw new Error(`${chain} holds no certificate`);
  return {
    origin: `https://${domain}`,
    options: [...options, ['insecure'], ['pinnedpubkey', certificate.pin]],
  };
}
