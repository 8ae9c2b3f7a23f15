import { hostname } from 'node:os';
import { prepareDataFolder, readCredentials, writeCredentials } from '../agent/credentials.ts';
import { switchFeatures } from '../agent/features.ts';
import { findAccount } from '../agent/processes/accounts.ts';
import {
  ANY_PROJECT,
  changeProjectUsers,
  type ProjectUsers,
  readProjectUsers,
} from '../agent/project-users.ts';
import type { Registration } from '../shared/api/servers.ts';
import { isLoopback } from '../shared/hub-address.ts';
import { parseJoinToken } from '../shared/join-token.ts';
import type { Credentials } from '../shared/link/credentials.ts';
import type { Feature } from '../shared/link/features.ts';
import { OS_USER, PROJECT_NAME } from '../shared/names.ts';
import { readAuthority } from './client/connection.ts';
import { HubClient } from './client/hub-client.ts';

export interface RegisterFlags {
  hub: string;
  token: string;
  name?: string;
  label?: Record<string, string>;
  tie?: Record<string, string>;
  disable?: Feature[];
  ca?: string;
  force?: boolean;
}

/** Swaps a join token for this server's credentials, and saves them. */
export async function registerAgent(dataDir: string, flags: RegisterFlags): Promise<Credentials> {
  const { secret, ca: pinned } = parseJoinToken(flags.token);
  const hub = { url: flags.hub, ca: flags.ca ? readAuthority(flags.ca) : pinned };
  const { protocol, hostname: host } = new URL(hub.url);
  if (protocol === 'http:' && hub.ca)
    throw new Error(`This hub serves TLS. Use ${hub.url.replace('http', 'https')}`);
  if (protocol === 'http:' && !isLoopback(host)) {
    process.stderr.write(
      `drover: warning: ${hub.url} is not encrypted. Anyone on the way can read this agent's secret.\n`,
    );
  }

  const previous = flags.force ? undefined : readCredentials(dataDir);
  if (previous && previous.hub.url !== hub.url) {
    throw new Error(`This server is registered with the hub at ${previous.hub.url}. Add --force to move it.`);
  }
  prepareDataFolder(dataDir);
  // First, so that there is no moment at which the server is registered and not yet tied.
  await tie(dataDir, flags.tie ?? {});
  if (flags.disable) switchFeatures(dataDir, flags.disable, false);
  const body = { name: flags.name ?? defaultName(), labels: flags.label, previousId: previous?.serverId };
  const registration = await new HubClient(hub, secret).call<Registration>('/agents', {
    method: 'POST',
    body,
  });
  const credentials = { hub, ...registration };
  writeCredentials(dataDir, credentials);
  return credentials;
}

/** An empty user unties that project. Returns all ties. */
export async function tie(dataDir: string, changes: Record<string, string>): Promise<ProjectUsers> {
  const entries = Object.entries(changes);
  for (const [project, user] of entries) {
    if (project !== ANY_PROJECT && !PROJECT_NAME.test(project))
      throw new Error(`"${project}" is not a project's name.`);
    if (user && !(OS_USER.test(user) && (await findAccount(user))))
      throw new Error(`There is no user ${user} on this server.`);
  }
  if (entries.length === 0) return readProjectUsers(dataDir);
  return changeProjectUsers(
    dataDir,
    Object.fromEntries(entries.map(([project, user]) => [project, user || undefined])),
  );
}

function defaultName(): string {
  return hostname()
    .replace(/[^A-Za-z0-9._-]+/g, '-')
    .replace(/^[._-]+/, '');
}
