import { cliCalls } from './ai/clis/methods.ts';
import { requireCredentials } from './credentials.ts';
import type { StreamHandler } from './link/responder.ts';
import { stayConnected } from './link/stay-connected.ts';
import { lockDataFolder } from './lock.ts';
import { logToStderr } from './log.ts';
import { appCalls } from './provision/calls.ts';
import { onFirstUse, remoteMethods } from './remote/methods.ts';
import { type Admission, runtimeMethods } from './runtimes/methods.ts';
import { Keepers } from './tasks/keepers.ts';

/**
 * Runs the agent until the process is ended. It needs no shutdown: it holds nothing that the keeper or the
 * hub does not, and running tasks carry on without it. `bundle` is the file that a keeper is started from.
 */
export function runAgent(dataDir: string, bundle: string): Promise<never> {
  requireCredentials(dataDir);
  lockDataFolder(dataDir);
  process.chdir(dataDir);
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => process.exit(0));
  const remote = remoteMethods(bundle);
  const admission = onFirstUse(async () => (await import('./runtimes/local-admission.ts')).localAdmission());
  const admit: Admission = async (...args) => (await admission())(...args);
  const containers = runtimeMethods(admit);
  const reach: StreamHandler = async (_params, stream, accept) =>
    (await import('./ssh/method.ts')).serveReach(bundle, stream, accept);
  const methods = {
    calls: { ...remote.calls, ...containers.calls, ...cliCalls(), ...appCalls(admit) },
    streams: { ...remote.streams, ...containers.streams, 'ssh.reach': reach },
  };
  return stayConnected(dataDir, new Keepers(bundle), methods, logToStderr);
}
