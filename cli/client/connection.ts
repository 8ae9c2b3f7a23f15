import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { errorCode, errorMessage } from '../../shared/errors.ts';
import { ADDRESS_FILE, ADMIN_TOKEN_FILE, type HubAddress, parseHubUrl } from '../../shared/hub-address.ts';
import { certificatesIn, decodeText } from '../../shared/text-files.ts';
import { hubFolder } from '../folders.ts';
import { flagValue } from '../program.ts';
import { HubClient } from './hub-client.ts';
import { clientOf, readLogin, type SavedLogin } from './saved-login.ts';

export interface ClientFlags {
  url?: string;
  token?: string;
  ca?: string;
  data?: string;
  json?: boolean;
}

export function withClientFlags(command: Command): Command {
  return command
    .option('--json', "print only the API's answer")
    .optionsGroup('Finding the hub:')
    .option(
      '--url <url>',
      'its address; default: the one you signed in to, else the one on this machine',
      flagValue(parseHubUrl),
    )
    .option('--token <token>', 'an API key, or its admin token')
    .option('--ca <file>', 'the authority that signed its certificate')
    .option('--data <dir>', 'the data folder of a hub on this machine');
}

export interface FoundHub {
  address: HubAddress;
  /** Each is set only if it is for this very hub, so that no token goes to another address. */
  login?: SavedLogin | undefined;
  localFolder?: string | undefined;
}

/** `--url`, else the hub whose folder is named, else the saved login's, else the one in the default folder. */
export function findHub(flags: ClientFlags): FoundHub {
  const folder = hubFolder(flags.data);
  const isSelfSufficient = flags.url && flags.token && (flags.ca || flags.url.startsWith('http:'));
  const local = isSelfSufficient ? undefined : readLocalAddress(folder);
  const saved = isSelfSufficient ? undefined : readLogin();
  const url = flags.url ?? (flags.data ? local : (saved?.hub ?? local))?.url;
  if (!url) {
    throw new Error(
      `No hub has been started in ${folder}. Start one with "drover hub", or sign in to one with "drover login URL".`,
    );
  }
  const login = saved?.hub.url === url ? saved : undefined;
  const known = local?.url === url ? local : login?.hub;
  const address = flags.ca ? { url, ca: readAuthority(flags.ca) } : (known ?? { url });
  return { address, login, localFolder: local?.url === url ? folder : undefined };
}

export function connect(flags: ClientFlags): HubClient {
  const { address, login, localFolder } = findHub(flags);
  if (flags.token === undefined && login) return clientOf(login, address);
  const token = (flags.token ?? (localFolder && readText(join(localFolder, ADMIN_TOKEN_FILE))))?.trim();
  if (!token)
    throw new Error(
      `Set DROVER_TOKEN for the hub at ${address.url}, or sign in with: drover login ${address.url}`,
    );
  if (!/^[\x21-\x7e]+$/.test(token))
    throw new Error('The token has a space or an unusual character. Copy it again.');
  return new HubClient(address, token);
}

export function readAuthority(path: string): string {
  return certificatesIn(readText(path), path).join('');
}

function readLocalAddress(folder: string): HubAddress | undefined {
  try {
    return JSON.parse(readFileSync(join(folder, ADDRESS_FILE), 'utf8'));
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw new Error(`Cannot read the hub's address in ${folder}: ${errorMessage(error)}`);
  }
}

function readText(path: string): string {
  try {
    return decodeText(readFileSync(path));
  } catch (error) {
    throw new Error(`Cannot read ${path}: ${errorMessage(error)}`);
  }
}
