import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { errorCode, errorMessage } from '../../shared/errors.ts';
import { ADDRESS_FILE, ADMIN_TOKEN_FILE, type HubAddress, parseHubUrl } from '../../shared/hub-address.ts';
import { certificatesIn, decodeText } from '../../shared/text-files.ts';
import { hubFolder } from '../folders.ts';
import { flagValue } from '../program.ts';
import { HubClient } from './hub-client.ts';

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
    .option('--url <url>', 'its address; default: the hub on this machine', flagValue(parseHubUrl))
    .option('--token <token>', 'a token for it')
    .option('--ca <file>', 'the authority that signed its certificate')
    .option('--data <dir>', 'the data folder of a hub on this machine');
}

export function connect(flags: ClientFlags): HubClient {
  const folder = hubFolder(flags.data);
  const local = flags.url && flags.token && !flags.data ? undefined : readLocalAddress(folder);
  const url = flags.url ?? local?.url;
  if (!url) {
    throw new Error(
      `No hub has been started in ${folder}. Start one with "drover hub", or set DROVER_URL and DROVER_TOKEN.`,
    );
  }
  // The local hub's token goes to that hub and to no other.
  const isLocal = url === local?.url;
  const token =
    flags.token?.trim() ?? (isLocal ? readText(join(folder, ADMIN_TOKEN_FILE)).trim() : undefined);
  if (!token)
    throw new Error(
      `Set DROVER_TOKEN for the hub at ${url}. Its data folder has one, in ${ADMIN_TOKEN_FILE}.`,
    );
  if (!/^[\x21-\x7e]+$/.test(token))
    throw new Error('The token has a space or an unusual character. Copy it again.');
  if (flags.ca) return new HubClient({ url, ca: readAuthority(flags.ca) }, token);
  return new HubClient(isLocal ? local : { url }, token);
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
