import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode } from '../shared/errors.ts';
import { CREDENTIALS_FILE, type Credentials, credentialsSchema } from '../shared/link/credentials.ts';
import { removeQuietly, replaceDurably } from './files.ts';

/** Nothing if the server has not been registered. */
export function readCredentials(dataDir: string): Credentials | undefined {
  const path = join(dataDir, CREDENTIALS_FILE);
  try {
    return credentialsSchema.parse(JSON.parse(readFileSync(path, 'utf8').trim()));
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    if (errorCode(error)) throw error;
    throw new Error(`${path} is damaged. Register this server again, with --force.`);
  }
}

export function requireCredentials(dataDir: string): Credentials {
  const credentials = readCredentials(dataDir);
  if (credentials) return credentials;
  throw new Error(
    `This server is not registered: ${dataDir} has no credentials. ` +
      'Run "drover servers token" on the hub, and paste its line here.',
  );
}

export function writeCredentials(dataDir: string, credentials: Credentials): void {
  replaceDurably(join(dataDir, CREDENTIALS_FILE), `${JSON.stringify(credentials, null, 2)}\n`, 0o600);
}

/** Throws if credentials could not be saved, which is better found out before a join token is used up. */
export function prepareDataFolder(dataDir: string): void {
  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  const probe = join(dataDir, 'probe');
  replaceDurably(probe, 'probe', 0o600);
  removeQuietly(probe);
}
