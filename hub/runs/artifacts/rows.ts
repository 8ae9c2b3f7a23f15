import type { ArtifactPlace } from '../../../shared/link/messages.ts';
import type { ArtifactRow } from '../../db/artifact-tables.ts';
import type { Db } from '../../db/schema.ts';
import type { BlobKey } from '../output/blobs.ts';

type Key = Pick<ArtifactRow, 'runId' | 'taskId' | 'position'>;
export type Progress = Pick<
  ArtifactRow,
  'position' | 'name' | 'size' | 'receivedBytes' | 'problem' | 'isDeleted'
>;

export function artifactId({ taskId, position }: Key): string {
  return `${taskId}_${position}`;
}

export function blobOf(key: Key): BlobKey {
  return { runId: key.runId, name: `${artifactId(key)}.artifact` };
}

export function isArriving({ size, receivedBytes, problem, isDeleted }: Progress): boolean {
  return receivedBytes < size && problem === null && !isDeleted;
}

export function selectProgress(db: Db, taskId: string) {
  return db
    .selectFrom('artifacts')
    .select(['position', 'name', 'size', 'receivedBytes', 'problem', 'isDeleted'])
    .where('taskId', '=', taskId);
}

/** Where an agent is to go on with a task's artifacts. */
export async function resumePlace(db: Db, taskId: string): Promise<ArtifactPlace> {
  const last = await selectProgress(db, taskId).orderBy('position', 'desc').limit(1).executeTakeFirst();
  if (last && isArriving(last)) return { index: last.position, offset: last.receivedBytes };
  return { index: last ? last.position + 1 : 0, offset: 0 };
}
