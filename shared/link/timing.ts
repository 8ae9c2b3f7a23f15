import { SECOND } from '../units.ts';

/** Well under the 60 s after which common proxies close a quiet connection. */
export const HEARTBEAT_INTERVAL_MS = 15 * SECOND;
export const SILENCE_LIMIT_MS = 3 * HEARTBEAT_INTERVAL_MS;
