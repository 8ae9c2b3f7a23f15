import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorMessage } from '../../shared/errors.ts';
import type { Credentials } from '../../shared/link/credentials.ts';
import { rotatedSecret } from '../../shared/link/handshake.ts';
import { formatDuration, SECOND } from '../../shared/units.ts';
import { requireCredentials, writeCredentials } from '../credentials.ts';
import { type Log, withoutRepeats } from '../log.ts';
import type { Keepers } from '../tasks/keepers.ts';
import { metricsReader } from '../vitals.ts';
import { retryDelayMs } from './backoff.ts';
import { dial, Refused } from './dial.ts';
import { runSession } from './session.ts';

/** A link that breaks sooner than this counts as one more failure, so a flapping one backs off too. */
const STABLE_AFTER_MS = 10 * SECOND;

/** Connects to the hub, and again whenever the link ends, for as long as the process lives. */
export async function stayConnected(dataDir: string, keepers: Keepers, rawLog: Log): Promise<never> {
  const log = withoutRepeats(rawLog);
  const instance = randomUUID();
  const readMetrics = metricsReader();
  let clockOffsetMs = 0;

  const rotateSecret = (credentials: Credentials, salt: string): boolean => {
    try {
      // Asked twice with one salt, it must not derive twice: the hub would not have that secret.
      if (salt === credentials.salt) return true;
      const next = { ...credentials, secret: rotatedSecret(credentials.secret, salt), salt };
      writeCredentials(dataDir, next);
      Object.assign(credentials, next);
      log('Changed the secret.');
      return true;
    } catch (error) {
      log(`Keeping the old secret, since the new one cannot be saved: ${errorMessage(error)}`);
      return false;
    }
  };

  for (let failures = 0; ; failures++) {
    let context = 'Cannot start';
    let connectedAt = Infinity;
    let problem: unknown;
    try {
      await keepers.attach();
      // Read each time, so that registering again needs no restart.
      const credentials = requireCredentials(dataDir);
      const { url } = credentials.hub;
      context = `Cannot connect to the hub at ${url}`;
      problem = await runSession(await dial(credentials, Date.now() + clockOffsetMs), {
        instance,
        keepers,
        readMetrics,
        rotateSecret: (salt) => rotateSecret(credentials, salt),
        onWelcome: (name) => {
          connectedAt = performance.now();
          context = `Lost the hub at ${url}`;
          log(`Connected to the hub at ${url} as ${name}.`);
        },
      });
    } catch (error) {
      problem = error;
    }
    if (performance.now() - connectedAt > STABLE_AFTER_MS) failures = 0;

    const refusal = problem instanceof Refused ? problem.refusal : undefined;
    if (refusal?.code === 'CLOCK_SKEW' && refusal.hubTime !== undefined) {
      clockOffsetMs = refusal.hubTime - Date.now();
      const direction = clockOffsetMs > 0 ? 'behind' : 'ahead of';
      log(
        `This clock is ${formatDuration(Math.abs(clockOffsetMs))} ${direction} the hub's. Using the hub's time.`,
      );
    } else if (refusal) {
      log(`The hub refused this agent. ${refusal.message} Backing off.`);
    } else {
      log(`${context}: ${errorMessage(problem)}. Trying again.`);
    }
    await sleep(retryDelayMs(failures, refusal?.code, Math.random()));
  }
}
