/** What runs need from the features that are built on them. */
import type { JobDefinition, Retry } from '../../shared/api/job-definition.ts';
import type { RunOptions, RunPlan, RunRequest, Step } from '../../shared/api/runs.ts';
import type { Operation, OperationType } from '../../shared/containers/operations.ts';
import type { TaskSpec } from '../../shared/link/messages.ts';
import type { Db, RunRow } from '../db/schema.ts';
import type { Caller } from '../identity/caller.ts';

export interface SecretsWanted {
  names: string[];
  /** Given if they exist. */
  optional: string[];
  project: string;
  /** Whose own secrets count. */
  userId: string | null;
  /** Those that the user did not ask for, so that their own do not count. */
  unasked?: string[] | undefined;
  /** The name under which the task gets one, where that is another. It is then never a file. */
  renamed?: Record<string, string> | undefined;
}

export interface SecretSupply {
  /** Refuses a run for which some server would lack a secret. */
  requireAll(tx: Db, wanted: SecretsWanted, servers: { id: string; name: string }[]): Promise<void>;
  /** Throws with a cause that may be shown as the task's reason. */
  resolve(wanted: SecretsWanted, serverId: string): Promise<TaskSpec['secrets']>;
}

/** Adds to an operation what is known only when its task is sent, such as the logins of registries. */
export interface OperationSupply {
  /** It sees what the supplies before it have added. Throws with a cause, as `SecretSupply` does. */
  additionsTo(
    operation: Operation,
    task: { runId: string; project: string; serverId: string },
  ): Promise<{ fields?: Partial<Operation>; secrets?: TaskSpec['secrets'] }>;
}

/** Can keep a project's operations of some type from starting, whether they are asked for or queued. */
export interface OperationGate {
  /** `cause` is a clause with no full stop, and `code` is that of the refusal. */
  obstacleTo(
    tx: Db,
    operation: OperationType,
    project: string,
  ): Promise<{ code: string; cause: string } | undefined>;
}

export type Program = Pick<
  TaskSpec,
  'language' | 'file' | 'python' | 'stdin' | 'maxArtifactBytes' | 'operation'
>;

/** What a run of a workflow keeps, so that it ends as it began, whatever is saved meanwhile. */
export interface WorkflowPlan {
  /** Of every job in it, at any depth. */
  versions: Record<string, number>;
  /** The run whose completed steps it keeps. */
  resumes?: string | undefined;
}

export interface PlannedStep extends Pick<Step, 'name' | 'job' | 'needs'> {
  /** Nothing for a step that is a workflow itself. */
  target: (Pick<RunOptions, 'on' | 'one'> & { byHubAdmin: boolean }) | undefined;
}

/** What a run of a prompt keeps for the hub alone. */
export interface PromptOrigin extends Pick<SecretsWanted, 'unasked' | 'renamed'> {
  /** Tells whether the profile has been changed since. */
  profileHash: string;
  /** What the prompt itself said, where the rest of the snapshot has that merged with its profile's. */
  own: Pick<RunRequest, 'user' | 'shell' | 'timeout' | 'secrets' | 'model' | 'idleTimeout' | 'budget'> & {
    envNames: string[];
  };
}

/** What to run, whether it was typed or saved. */
export interface Order extends RunOptions {
  /** For an operation, a line that says what it does. */
  command: string;
  /** In place of `on`: exactly these servers, as far as they still exist. */
  serverIds?: string[] | undefined;
  shell?: string | undefined;
  program?: Program;
  params?: Record<string, string>;
  passwords?: Record<string, string>;
  optionalSecrets?: string[];
  retry?: Retry | undefined;
  overlap?: JobDefinition['overlap'];
  isRehearsal?: boolean;
  job?: { name: string; version: number; byHubAdmin: boolean; profile?: string | undefined };
  /** False if some part of it, other than its job, was written by someone else. */
  byHubAdmin?: boolean;
  prompt?: PromptOrigin;
  /** The bytes of `program.file`, if they are not stored yet. */
  text?: Buffer | undefined;
  workflow?: { plan: WorkflowPlan; steps: PlannedStep[] };
}

export interface PromptSource {
  orderFor(tx: Db, project: string, request: RunRequest, caller: Caller): Promise<Order>;
  /** Nothing for a run that is no prompt. */
  planOf(run: Pick<RunRow, 'command' | 'options'>): RunPlan['prompt'];
  /** Throws if the profile of this run may no longer be used. True if it is as it was. */
  requireProfileOf(tx: Db, run: RunRow): Promise<boolean>;
}

export interface JobSource {
  /** Throws unless the caller may run the job in this way. */
  orderFor(
    tx: Db,
    project: string,
    request: Pick<RunRequest, 'params' | 'on' | 'rehearse'> & { job: string },
    caller: Caller,
  ): Promise<Order>;
  /** Throws unless the caller may start or stop runs of these jobs. True if each is still at that version. */
  requireRunner(tx: Db, project: string, versions: Record<string, number>, caller: Caller): Promise<boolean>;
}
