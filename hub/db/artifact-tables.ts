import type { Flag, Time } from './columns.ts';

export interface ArtifactRow {
  taskId: string;
  /** Its number among the task's artifacts, which arrive in this order. */
  position: number;
  runId: string;
  name: string;
  size: number;
  receivedBytes: number;
  /** Why it is not kept. */
  problem: string | null;
  /** The row stays, so that an agent which reports again is not asked for it a second time. */
  isDeleted: Flag;
  createdAt: Time;
  /** A small one, whole. Any other is a blob. */
  content: Buffer | null;
}

export interface ArtifactTables {
  artifacts: ArtifactRow;
}
