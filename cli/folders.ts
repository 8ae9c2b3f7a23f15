import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

export function hubFolder(given: string | undefined): string {
  return resolve(given ?? join(homedir(), '.drover', 'hub'));
}

export function agentFolder(given: string | undefined): string {
  return resolve(given ?? join(homedir(), '.drover', 'agent'));
}
