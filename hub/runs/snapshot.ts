import { DEFAULTS } from '../../shared/limits.ts';
import type { TaskSpec } from '../../shared/link/messages.ts';
import { flag } from '../db/columns.ts';
import type { RunRow } from '../db/schema.ts';
import type { Order, SecretsWanted } from './ports.ts';
import { batchSize, resolveShare } from './rollout.ts';

const KEPT = [
  'command',
  'options',
  'selector',
  'one',
  'batch',
  'maxFailures',
  'offlineTimeoutMs',
  'job',
  'jobVersion',
] as const;

/** What a run keeps of what was asked, and a rerun copies. */
export type Snapshot = Pick<RunRow, (typeof KEPT)[number]>;

/** What an agent is given, with the names of the secrets in place of their values. */
export type StoredSpec = Omit<TaskSpec, 'project' | 'token' | 'secrets'> & { secrets: string[] };

export function takeSnapshot(order: Order, targets: number): Snapshot {
  const { command, dir, user, shell, env = {}, tty = false, maxFailures } = order;
  const options: Omit<StoredSpec, 'command'> = {
    dir,
    user,
    shell,
    env,
    tty,
    secrets: [...new Set(order.secrets)],
    timeoutMs: order.timeout,
    maxOutputBytes: order.maxOutput ?? DEFAULTS.maxOutputBytes,
  };
  return {
    command,
    options: JSON.stringify(options),
    selector: order.on ?? null,
    one: flag(order.one),
    batch: batchSize(order.batch, targets),
    maxFailures: maxFailures === undefined ? null : resolveShare(maxFailures, targets),
    offlineTimeoutMs: order.offlineTimeout ?? DEFAULTS.offlineTimeoutMs,
    job: order.job?.name ?? null,
    jobVersion: order.job?.version ?? null,
  };
}

export function copySnapshot(run: RunRow, targets: number): Snapshot {
  const snapshot = Object.fromEntries(KEPT.map((column) => [column, run[column]])) as Snapshot;
  return { ...snapshot, batch: Math.min(run.batch, targets) };
}

export function specOf({ command, options }: Pick<RunRow, 'command' | 'options'>): StoredSpec {
  return { command, ...JSON.parse(options) };
}

export function secretsWantedBy(
  run: Pick<RunRow, 'command' | 'options' | 'project' | 'userId' | 'job'>,
): SecretsWanted {
  // With a user's own, an operator could slip a job an unchecked value, and the job's author could read one.
  return { names: specOf(run).secrets, project: run.project, userId: run.job === null ? run.userId : null };
}
