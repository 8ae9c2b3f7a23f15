import { GB, KB, MB, MINUTE, SECOND } from '../../../shared/units.ts';

/** docs/app-methods.md lists them. */
export const METHOD_LIMITS = {
  packageLockMs: 10 * MINUTE,
  downloadMs: 20 * MINUTE,
  downloadBytes: GB,
  checksumsBytes: MB,
  unpackedBytes: 4 * GB,
  /** For containers of a template with no health check. */
  composeReadyMs: 2 * MINUTE,
  /** At least, since it includes the pull. */
  podsReadyMs: 5 * MINUTE,
  serviceStartMs: 30 * SECOND,
  logLines: 20,
  logBytes: 16 * KB,
  logReadMs: 10 * SECOND,
} as const;
