import { readlinkSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode } from '../shared/errors.ts';
import { removeQuietly } from './files.ts';
import { isAlive, ownIdentity, pidOf } from './processes/identity.ts';

const LOCK = 'agent.lock';

/** The pid of the agent that works in this folder, if one does. */
export function runningAgent(dataDir: string): number | undefined {
  try {
    const holder = readlinkSync(join(dataDir, LOCK));
    return isAlive(holder) ? pidOf(holder) : undefined;
  } catch {
    return undefined;
  }
}

/** The lock names its holder, so one that was killed leaves nothing to clean up. */
export function lockDataFolder(dataDir: string): void {
  const path = join(dataDir, LOCK);
  if (runningAgent(dataDir) === undefined) removeQuietly(path);
  try {
    symlinkSync(ownIdentity(), path);
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
    throw new Error(`Another agent (pid ${runningAgent(dataDir)}) is already running in ${dataDir}.`);
  }
}
