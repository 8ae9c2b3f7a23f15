import type { Generated, Kysely, Selectable } from 'kysely';
import type { Kind, Trigger } from '../../shared/api/runs.ts';
import type { SecretScope } from '../../shared/api/secrets.ts';
import type { OperationType } from '../../shared/containers/operations.ts';
import type { Status } from '../../shared/statuses.ts';
import type { AccountingTables } from './accounting-tables.ts';
import type { AlertTables } from './alert-tables.ts';
import type { ArtifactTables } from './artifact-tables.ts';
import type { CatalogTables } from './catalog-tables.ts';
import type { Flag, Json, Time } from './columns.ts';
import type { EnvironmentTables } from './environment-tables.ts';
import type { IdentityTables } from './identity-tables.ts';
import type { ImageTables } from './image-tables.ts';
import type { InstallTables } from './install-tables.ts';
import type { JobTables } from './job-tables.ts';
import type { MetricTables } from './metric-tables.ts';
import type { ProfileTables } from './profile-tables.ts';
import type { ServiceAccountTables } from './service-account-tables.ts';
import type { SshServersTable } from './ssh-tables.ts';
import type { WorkTables } from './work-tables.ts';
import type { WorkloadTables } from './workload-tables.ts';

interface SettingsTable {
  name: string;
  value: string;
}

interface ServersTable {
  id: string;
  /** Null once it is removed, which frees the name. The row stays, so that its agent gets a signed refusal. */
  name: string | null;
  labels: Json;
  /** Those that describe its GPUs. */
  gpuLabels: Generated<Json>;
  maxTasks: number;
  maxPrompts: Generated<number>;
  draining: Flag;
  /** It can read the hub's own keys. */
  adminsOnly: Flag;
  /** Sealed. */
  secret: string;
  /** Set while a rotation is under way. The secret that it derives is valid too. */
  rotationSalt: string | null;
  secretChangedAt: Time;
  journalId: string | null;
  bootId: string | null;
  facts: Json | null;
  metrics: Json | null;
  lastSeenAt: Time | null;
  createdAt: Time;
}

interface JoinTokensTable {
  id: string;
  hash: string;
  labels: Json;
  exactLabels: Flag;
  projects: Json;
  usesLeft: number;
  expiresAt: Time;
  createdAt: Time;
}

interface RunsTable {
  id: string;
  status: Status;
  reason: string | null;
  counts: Json;
  command: string;
  /** The rest of what the agent is given. */
  options: Json;
  selector: string | null;
  one: Flag;
  batch: number;
  maxFailures: number | null;
  offlineTimeoutMs: number;
  rerunOf: string | null;
  project: string;
  job: string | null;
  jobVersion: number | null;
  /** Anything but a saved job, on its own targets. */
  isAdHoc: Flag;
  /** A hub admin both wrote what it runs and started it. */
  byHubAdmin: Flag;
  /** Whose own secrets it may get. */
  userId: string | null;
  createdByName: string;
  createdBy: string;
  idempotencyKey: string | null;
  requestHash: string | null;
  /** Goes up with each commit that changes the run or its tasks. */
  revision: number;
  chunkCount: number;
  storedBytes: number;
  createdAt: Time;
  startedAt: Time | null;
  finishedAt: Time | null;
  cancelRequestedAt: Time | null;
  kind: Kind;
  /** Of a prompt. */
  profile: string | null;
  /** Of a prompt that is too long for `command`: its text, in `jobFiles`. */
  fileHash: string | null;
  /** Of a prompt that has ended: what all its tasks used, and its pull request. */
  promptTotals: Json | null;
  /** The type of the operation in `options`. */
  operation: OperationType | null;
  triggeredBy: Trigger;
  scheduleId: string | null;
  slotAt: Time | null;
  /** The run of the workflow of which it is a step. */
  parentId: string | null;
  /** The names of that workflow and of the step. They outlast its run, and a rerun keeps them. */
  workflow: string | null;
  step: string | null;
  /** Once it has ended, if the last attempts on all its servers exited with the same. */
  exitCode: number | null;
  /** As in `options`, for an index. */
  dir: string | null;
  isRehearsal: Flag;
  overlap: 'skip' | 'queue' | 'allow';
  /** An earlier run is in its way only on the servers where that one has not ended. */
  overlapPerServer: Flag;
  retry: Json | null;
  /** Without passwords. */
  params: Json;
  /** Sealed JSON. */
  passwords: string | null;
  /** For a workflow: the version of each job that its steps run. */
  plan: Json | null;
  /** When a workflow times out, until it has ended. */
  deadlineAt: Time | null;
}

interface TasksTable {
  id: string;
  runId: string;
  position: number;
  serverId: string;
  serverName: string;
  attempt: number;
  status: Status;
  reason: string | null;
  /** The run's revision at this task's last change. */
  revision: number;
  /** When the rollout let it into its server's queue. For a retry that waits, this is still to come. */
  admittedAt: Time | null;
  dispatchedAt: Time | null;
  /** Counts dispatches. Another one follows only on proof that the last did not arrive. */
  deliveries: number;
  /** Its agent may still report on it: it is running, or was given up for lost without the agent's word. */
  awaited: Flag;
  /** Set once the agent has confirmed it. */
  startedAt: Time | null;
  finishedAt: Time | null;
  durationMs: number | null;
  exitCode: number | null;
  signal: string | null;
  cpuMs: number | null;
  peakMemoryBytes: number | null;
  /** The agent's offset. It differs from `outputBytes` only if the agent's spool lost something. */
  receivedBytes: number;
  outputBytes: number;
  /** How much output is sent while it runs. */
  liveBytes: number;
  blobBytes: number;
  droppedBytes: number;
  /** A later attempt has taken its place. */
  isRetried: Generated<Flag>;
  survivors: Generated<number>;
  /** The values that it left for later steps: an object of strings. */
  outputs: Json | null;
}

/** A piece of output: encoded records, either here or at a place in the task's blob. */
interface OutputChunksTable {
  runId: string;
  /** The order of arrival within the run, from 1. */
  sequence: number;
  taskId: string;
  start: number;
  records: Buffer | null;
  blobPosition: number | null;
  length: number;
}

interface SecretsTable {
  scope: SecretScope;
  /** A project's name, a server's or user's id, or empty for the hub. */
  ownerId: string;
  name: string;
  /** Sealed base64. Null for a reference. */
  value: string | null;
  reference: string | null;
  asFile: Flag;
  /** An SSH server has logged in with it, so no task gets it. */
  forSsh: Generated<Flag>;
  /** It is a password of this install, and changes only with it. */
  installId: string | null;
  /** The server of the app that it was made for. It outlasts a forgotten install. */
  appServerId: string | null;
  isGenerated: Generated<Flag>;
  updatedBy: string;
  updatedAt: Time;
}

export interface Tables
  extends IdentityTables,
    AccountingTables,
    ImageTables,
    InstallTables,
    JobTables,
    ArtifactTables,
    AlertTables,
    CatalogTables,
    EnvironmentTables,
    MetricTables,
    ProfileTables,
    ServiceAccountTables,
    WorkTables,
    WorkloadTables {
  serverProjects: { serverId: string; project: string };
  secrets: SecretsTable;
  /** `key` is sealed. */
  certificates: { domain: string; names: Json; cert: string; key: string };
  settings: SettingsTable;
  servers: ServersTable;
  sshServers: SshServersTable;
  joinTokens: JoinTokensTable;
  runs: RunsTable;
  tasks: TasksTable;
  outputChunks: OutputChunksTable;
}

/** A handle or a transaction. Inside a transaction, use only that: the outer handle would wait for it forever. */
export type Db = Kysely<Tables>;

export type ServerRow = Selectable<ServersTable>;
export type JoinTokenRow = Selectable<JoinTokensTable>;
export type RunRow = Selectable<RunsTable>;
export type TaskRow = Selectable<TasksTable>;
export type ChunkRow = Selectable<OutputChunksTable>;
export type SecretRow = Selectable<SecretsTable>;
export type UserRow = Selectable<Tables['users']>;
export type ApiKeyRow = Selectable<Tables['apiKeys']>;
export type SsoProviderRow = Selectable<Tables['ssoProviders']>;
export type ProjectRow = Selectable<Tables['projects']>;
export type AuditRow = Selectable<Tables['audit']>;
