import type { Selectable } from 'kysely';
import type { ActionKind, ChangeKind, Install } from '../../shared/api/installs.ts';
import type { Status } from '../../shared/statuses.ts';
import type { Flag, Json, Time } from './columns.ts';

/** What is on the server, as of the last task that has ended. */
export type Standing = 'absent' | 'whole' | 'half-applied' | 'half-rolled-back' | 'half-removed';

interface InstallsTable {
  id: string;
  project: string;
  name: string;
  serverId: string;
  state: Install['state'];
  standing: Standing;
  /** The position of the newest change that is on the server, wholly or in part. 0 if there is none. */
  depth: number;
  /** The position of the oldest change that is still kept. */
  oldest: number;
  /** The position of a change that was begun and has not completed. */
  retryAt: number | null;
  /** The app may have made data, and they have not been deleted. */
  hasData: Flag;
  /** The change that is shown: the one under way, or else the one at `depth`, or else the last that was there. */
  changeId: string;
  /** The newest. */
  actionId: string;
  createdAt: Time;
  updatedAt: Time;
}

/** A template with one of its methods, stored once for all the changes that use it. */
interface SnapshotsTable {
  project: string;
  hash: string;
  definition: Json;
}

interface ChangesTable {
  /** Also its name in the server's journal. */
  id: string;
  installId: string;
  /** From 1. */
  position: number;
  kind: ChangeKind;
  snapshot: string;
  /** A hub admin wrote the template. */
  byHubAdmin: Flag;
  /** It equals the change before it. */
  isRepeat: Flag;
  /** Without the passwords. */
  settings: Json;
  /** For each password, whether it was typed or generated. */
  origins: Json;
  /** Sealed JSON. */
  passwords: string | null;
  options: Json;
}

interface ActionsTable {
  id: string;
  installId: string;
  project: string;
  kind: ActionKind;
  /** The change that it makes or undoes. For an uninstall, the newest. */
  changeId: string;
  volumes: Flag;
  attempt: number;
  /** How often the hub has sent it again since a person asked. */
  resends: number;
  /** It is a rollback that nobody asked for. */
  isAutomatic: Flag;
  template: string;
  version: string;
  serverId: string;
  serverName: string;
  runId: string;
  /** Null once the run has been deleted. */
  taskId: string | null;
  /** Its task may still be at work. */
  isOpen: Flag;
  isCancelled: Flag;
  status: Status;
  reason: string | null;
  rolledBack: Flag;
  steps: Json;
  warnings: Json;
  createdBy: string;
  createdAt: Time;
  endedAt: Time | null;
}

export interface InstallTables {
  installs: InstallsTable;
  installSnapshots: SnapshotsTable;
  installChanges: ChangesTable;
  installActions: ActionsTable;
}

export type InstallRow = Selectable<InstallsTable>;
export type ChangeRow = Selectable<ChangesTable>;
export type ActionRow = Selectable<ActionsTable>;
