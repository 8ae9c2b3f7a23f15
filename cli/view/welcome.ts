import { join } from 'node:path';
import type { Hub } from '../../hub/main.ts';
import { ADMIN_TOKEN_FILE, isLoopback } from '../../shared/hub-address.ts';
import { shellQuote } from '../../shared/shell-quote.ts';
import { VERSION } from '../../shared/version.ts';
import { hubFolder } from '../folders.ts';
import { howToCall } from '../own-name.ts';
import { paint } from './style.ts';

/** What a hub prints once it is up: where it is, and what to type next. */
export function welcome(
  { publicAddress: { url }, localServer, setupUrl }: Hub,
  dataDir: string,
  flags: { agent: boolean; devAuth?: boolean },
): string {
  const drover = howToCall();
  const next = [
    dataDir !== hubFolder(undefined) && `export DROVER_DATA=${shellQuote(dataDir)}`,
    localServer && `${drover} run --on ${localServer} -- uptime`,
    `${drover} servers token    # prints the line that adds a server`,
  ];
  const lines = [
    '',
    `Drover ${VERSION} is running at ${paint(process.stdout, 'bold', url)}`,
    `Its data is in ${dataDir}, and the API's token in ${join(dataDir, ADMIN_TOKEN_FILE)}`,
    flags.agent && !localServer && "This machine's own agent has not connected. The log says why.",
    isLoopback(new URL(url).hostname) &&
      'Only this machine can reach it. For other servers, add --listen 0.0.0.0:8080',
    flags.devAuth && 'Development sign-in is on: anyone on this machine can become an admin.',
    setupUrl && `\nTo make the first admin, open this link. It works once:\n  ${setupUrl}`,
    '',
    'Next, in another terminal:',
    ...next.map((line) => line && `  ${line}`),
    '',
  ];
  return lines.flatMap((line) => (typeof line === 'string' ? `${line}\n` : [])).join('');
}
