import { HOUR, KB, MB, MINUTE } from '../units.ts';

/** docs/limits.md lists them. */
export const PIPELINE_LIMITS = {
  turnWaitMs: HOUR,
  lookMs: MINUTE,
  lookBytes: 4 * MB,
  /** Of what one step prints. Beyond it, only its end is kept. */
  stepOutputBytes: 400 * KB,
  stepTailLines: 40,
  lineLength: 16 * KB,
  changesPerInstall: 1000,
} as const;
