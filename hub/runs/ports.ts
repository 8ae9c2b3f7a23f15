/** What runs need from the features that are built on them. */
import type { RunOptions, RunRequest } from '../../shared/api/runs.ts';
import type { TaskSpec } from '../../shared/link/messages.ts';
import type { Db } from '../db/schema.ts';
import type { Caller } from '../identity/caller.ts';

export interface SecretsWanted {
  names: string[];
  project: string;
  /** Whose own secrets count. */
  userId: string | null;
}

export interface SecretSupply {
  /** Refuses a run for which some server would lack a secret. */
  requireAll(tx: Db, wanted: SecretsWanted, servers: { id: string; name: string }[]): Promise<void>;
  /** Throws with a cause that may be shown as the task's reason. */
  resolve(wanted: SecretsWanted, serverId: string): Promise<TaskSpec['secrets']>;
}

/** What to run, whether it was typed or saved. */
export interface Order extends RunOptions {
  command: string;
  shell?: string | undefined;
  job?: { name: string; version: number; byHubAdmin: boolean };
}

export interface JobSource {
  /** Throws unless the caller may run the job, with these parameters. */
  orderFor(
    tx: Db,
    project: string,
    name: string,
    params: RunRequest['params'],
    caller: Caller,
  ): Promise<Order>;
  /** Throws unless the caller may start or stop runs of the job. Returns its present version, unless it is deleted. */
  requireRunner(tx: Db, project: string, name: string, caller: Caller): Promise<number | undefined>;
}
