import { get as getPlain, type IncomingMessage } from 'node:http';
import { get as getSecure } from 'node:https';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { describeConnectionError, isCertificateError, isDiskFull } from '../../shared/errors.ts';
import { type HubAddress, INTERNAL_SERVERNAME } from '../../shared/hub-address.ts';
import { SILENCE_LIMIT_MS } from '../../shared/link/timing.ts';
import { formatDuration, MINUTE } from '../../shared/units.ts';
import { requireCredentials } from '../credentials.ts';
import { retryDelayMs } from '../link/backoff.ts';

const DEADLINE_MS = 15 * MINUTE;

/** Asking again would not help. */
export class WrongAnswer extends Error {}

/** Gives the program of the token's task to `save`, and tries again while the hub is away. */
export async function fetchProgramFile(
  token: string,
  save: (body: Readable) => Promise<void>,
  stopped: AbortSignal,
): Promise<void> {
  const over = new AbortController();
  const giveUp = (): void => over.abort();
  const deadline = setTimeout(giveUp, DEADLINE_MS);
  stopped.addEventListener('abort', giveUp);
  let cause = 'it was too slow';
  try {
    for (let failures = 0; !over.signal.aborted && !stopped.aborted; failures++) {
      try {
        return await save(await open(token, over.signal));
      } catch (error) {
        if (isDiskFull(error)) throw error;
        if (error instanceof WrongAnswer)
          throw new Error(`its file could not be fetched from the hub: ${error.message}`);
        if (!over.signal.aborted) cause = describeConnectionError(error);
      }
      await sleep(retryDelayMs(failures, undefined, Math.random()), undefined, { signal: over.signal }).catch(
        () => {},
      );
    }
  } finally {
    clearTimeout(deadline);
  }
  throw new Error(
    `its file could not be fetched from the hub within ${formatDuration(DEADLINE_MS)}: ${cause}`,
  );
}

/** It trusts what the agent's link trusts: see `dial`. */
function open(token: string, signal: AbortSignal): Promise<IncomingMessage> {
  const { hub, authority = hub.ca } = requireCredentials('.');
  return request(hub, token, signal).catch((error) => {
    if (!authority || !isCertificateError(error)) throw error;
    return request({ url: hub.url, ca: authority, servername: INTERNAL_SERVERNAME }, token, signal);
  });
}

function request(
  { url, ca, servername }: HubAddress,
  token: string,
  signal: AbortSignal,
): Promise<IncomingMessage> {
  const options = {
    headers: { Authorization: `Bearer ${token}` },
    agent: false,
    timeout: SILENCE_LIMIT_MS,
    rejectUnauthorized: true,
    signal,
    ca,
    ...(servername && { servername }),
  };
  return new Promise((resolve, reject) => {
    const sent = (url.startsWith('https:') ? getSecure : getPlain)(
      `${url}/api/v1/task/file`,
      options,
      (response) => {
        const { statusCode = 0 } = response;
        if (statusCode === 200) return resolve(response);
        response.destroy();
        const mayPass = statusCode >= 500 || statusCode === 429;
        reject(new (mayPass ? Error : WrongAnswer)(`it answered with HTTP ${statusCode}`));
      },
    );
    sent.on('error', reject).on('timeout', () => sent.destroy(new Error('it did not answer in time')));
  });
}
