import { DAY, GB, HOUR, KB, MB, MINUTE } from './units.ts';

/** Bounds that users meet. docs/limits.md lists them. */
export const LIMITS = {
  bodyBytes: MB,
  /** Linux refuses a single argument or variable over 128 KB. */
  commandBytes: 100 * KB,
  envValueBytes: 100 * KB,
  envCount: 200,
  selectorLength: 64 * KB,
  labelCount: 64,
  minOutputBytes: KB,
  maxOutputBytes: 2 * GB,
  timeoutMs: 14 * DAY,
  offlineTimeoutMs: 7 * DAY,
  queuedTasksPerServer: 1000,
  tasksPerServer: 256,
  pageSize: 1000,
  waitSeconds: 3600,
  joinTokenTtlMs: 365 * DAY,
  joinTokenUses: 100_000,
  /** Anything shorter turns up in ordinary output, and masking it there would give it away. */
  minSecretBytes: 4,
  secretBytes: 64 * KB,
  secretsPerRun: 64,
  secretBytesPerTask: 256 * KB,
  minPasswordLength: 10,
  maxPasswordLength: 1024,
  apiKeyTtlMs: 3650 * DAY,
  apiKeysPerOwner: 200,
  applyBytes: 16 * MB,
  jobsPerApply: 10_000,
  schedulesPerJob: 100,
  stepsPerWorkflow: 100,
  workflowDepth: 5,
  retries: 10,
  waitingRunsPerJob: 100,
  scriptFileBytes: 64 * MB,
  artifactBytes: 20 * GB,
} as const;

export const DEFAULTS = {
  maxOutputBytes: 10 * MB,
  offlineTimeoutMs: MINUTE,
  tasksPerServer: 16,
  joinTokenTtlMs: HOUR,
  pageSize: 50,
  apiKeyTtlMs: 90 * DAY,
  artifactBytes: 100 * MB,
  retryDelayMs: MINUTE,
  retryWindowMs: HOUR,
} as const;

/** How long a task's processes have between TERM and KILL. */
export const KILL_GRACE_MS = 10_000;

/** How an output cap divides into the start, sent live, and the end, sent when the task is over. */
export function splitCap(capBytes: number): { headBytes: number; tailBytes: number } {
  const tailBytes = Math.min(Math.floor(capBytes / 2), MB);
  return { headBytes: capBytes - tailBytes, tailBytes };
}
