import { HOUR, KB, MINUTE, SECOND } from '../units.ts';

/** What a server can switch off for itself. */
export const FEATURES = ['terminal', 'files'] as const;
export type Feature = (typeof FEATURES)[number];

export const FEATURE_NAMES: Record<Feature, string> = { terminal: 'terminal', files: 'file browser' };

/** docs/terminal.md lists them. */
export const REMOTE_LIMITS = {
  terminalsPerServer: 16,
  readersPerServer: 8,
  /** Terminals, downloads and listings together. */
  visitsPerCaller: 32,
  visitsPerHub: 500,
  terminalIdleMs: HOUR,
  downloadIdleMs: 5 * MINUTE,
  /** For a file system to answer. */
  readMs: 20 * SECOND,
  /** For an agent to answer. */
  answerMs: 30 * SECOND,
  terminalSize: 1000,
  pathLength: 4 * KB,
  folderEntries: 100_000,
  previewBytes: 256 * KB,
} as const;
