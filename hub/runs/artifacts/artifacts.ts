import { ARTIFACT_ID, type Artifact, type ArtifactQuery } from '../../../shared/api/artifacts.ts';
import type { Page } from '../../../shared/api/fields.ts';
import { MB } from '../../../shared/units.ts';
import { ApiError, invalid, notFound } from '../../api-error.ts';
import type { Trail } from '../../audit/audit-log.ts';
import type { Db } from '../../db/schema.ts';
import { isoTime, toPage } from '../../http/paging.ts';
import type { Ledger } from '../ledger.ts';
import type { Blobs } from '../output/blobs.ts';
import { artifactId, blobOf, isArriving } from './rows.ts';

const READ_BYTES = MB;

export type Found = Awaited<ReturnType<ReturnType<typeof selectArtifacts>['execute']>>[number];

/** The artifacts that runs have left. */
export class Artifacts {
  constructor(
    private readonly db: Db,
    private readonly blobs: Blobs,
    private readonly ledger: Ledger,
  ) {}

  async list(runId: string, { server, cursor, limit }: ArtifactQuery): Promise<Page<Artifact>> {
    let query = selectArtifacts(this.db, runId).orderBy('taskId').orderBy('artifacts.position');
    if (server !== undefined) query = query.where('serverName', '=', server);
    if (cursor !== undefined) {
      const after = parseId(cursor);
      if (!after) throw invalid('cursor: It is not the nextCursor of a page of artifacts.');
      query = query.where(({ eb, refTuple, tuple }) =>
        eb(refTuple('taskId', 'artifacts.position'), '>', tuple(after.taskId, after.position)),
      );
    }
    return toPage(await query.limit(limit + 1).execute(), limit, artifactId, present);
  }

  async require(runId: string, id: string): Promise<Found> {
    const key = parseId(id);
    const found =
      key &&
      (await selectArtifacts(this.db, runId)
        .where('taskId', '=', key.taskId)
        .where('artifacts.position', '=', key.position)
        .executeTakeFirst());
    if (found) return found;
    throw notFound(
      `Run ${runId} has no artifact "${id.slice(0, 100)}". List them with: drover artifacts ${runId}`,
    );
  }

  async requireStored(runId: string, id: string): Promise<Found> {
    const found = await this.require(runId, id);
    const { status, reason } = present(found);
    if (status === 'uploading') throw stillArriving();
    if (status === 'skipped')
      throw new ApiError(410, 'ARTIFACT_SKIPPED', `That artifact was not kept. ${reason}`);
    return found;
  }

  async *read(found: Found, start: number, end: number): AsyncGenerator<Uint8Array> {
    const { content } = await this.db
      .selectFrom('artifacts')
      .select('content')
      .where((eb) => eb.and({ taskId: found.taskId, position: found.position }))
      .executeTakeFirstOrThrow();
    for (let at = start; at < end; at += READ_BYTES) {
      const length = Math.min(READ_BYTES, end - at);
      yield content ? content.subarray(at, at + length) : await this.blobs.read(blobOf(found), at, length);
    }
  }

  /** The file goes first, which makes room for the commit on a full disk. */
  async delete(runId: string, id: string, trail: Trail): Promise<Artifact> {
    const found = await this.require(runId, id);
    const artifact = present(found);
    if (artifact.status === 'uploading') throw stillArriving();
    await this.blobs.delete(blobOf(found));
    await this.ledger.commit(async ({ tx }) => {
      await tx
        .updateTable('artifacts')
        .set({ isDeleted: 1, content: null })
        .where((eb) => eb.and({ taskId: found.taskId, position: found.position }))
        .execute();
      await trail.write(tx, 'ok');
    });
    return artifact;
  }
}

function selectArtifacts(db: Db, runId: string) {
  return db
    .selectFrom('artifacts')
    .innerJoin('tasks', 'tasks.id', 'taskId')
    .select(['artifacts.runId', 'taskId', 'artifacts.position', 'name', 'size', 'artifacts.receivedBytes'])
    .select(['problem', 'isDeleted', 'createdAt', 'serverName', 'attempt', 'awaited'])
    .where('artifacts.runId', '=', runId)
    .where('isDeleted', '=', 0);
}

function parseId(id: string): { taskId: string; position: number } | undefined {
  const [, taskId, position] = ARTIFACT_ID.exec(id) ?? [];
  return taskId === undefined ? undefined : { taskId, position: Number(position) };
}

function present(found: Found): Artifact {
  const { runId, taskId, serverName, attempt, name, size, awaited, createdAt } = found;
  const problem = found.problem ?? (isArriving(found) && !awaited ? 'only a part of it arrived' : null);
  return {
    id: artifactId(found),
    ...{ runId, taskId, server: serverName, attempt, name, size },
    status: problem !== null ? 'skipped' : isArriving(found) ? 'uploading' : 'stored',
    reason: problem && `${problem.charAt(0).toUpperCase()}${problem.slice(1)}.`,
    createdAt: isoTime(createdAt),
  };
}

function stillArriving(): ApiError {
  return new ApiError(
    409,
    'ARTIFACT_UPLOADING',
    'That artifact is still being uploaded. Wait until its task has ended.',
  );
}
