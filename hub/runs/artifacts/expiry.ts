/** Artifacts have a budget of their own, so that large backups cannot push the history of runs out. */
import type { SelectQueryBuilder } from 'kysely';
import { formatSize } from '../../../shared/units.ts';
import type { Db, Tables } from '../../db/schema.ts';
import type { Ledger } from '../ledger.ts';
import type { Blobs } from '../output/blobs.ts';
import { blobOf } from './rows.ts';

interface OfRun {
  runId: string;
  files: number;
  bytes: number;
}

/** Deletes the artifacts of the oldest runs until the rest fit. */
export async function expireArtifacts(
  { db, blobs, ledger }: { db: Db; blobs: Blobs; ledger: Ledger },
  maxBytes: number,
  signal: AbortSignal,
): Promise<void> {
  const problem = `it was deleted to keep all artifacts under ${formatSize(maxBytes)}`;
  for (const { runId } of await artifactsOverBudget(db, maxBytes)) {
    if (signal.aborted) break;
    const kept = await selectKept(db)
      .select(['runId', 'taskId', 'position'])
      .where('runId', '=', runId)
      .execute();
    // The files go first, which makes room for the commit on a full disk.
    for (const artifact of kept) await blobs.delete(blobOf(artifact));
    await ledger.commit(({ tx }) =>
      tx
        .updateTable('artifacts')
        .set({ problem, receivedBytes: 0, content: null })
        .where('runId', '=', runId)
        .where('receivedBytes', '>', 0)
        .execute(),
    );
  }
}

/** The runs whose artifacts must go for the rest to fit, other than those in `except`. */
export async function artifactsOverBudget(
  db: Db,
  maxBytes: number,
  except = new Set<string>(),
): Promise<OfRun[]> {
  let excess = (await countArtifacts(db)).artifactBytes - maxBytes;
  if (excess <= 0) return [];
  const chosen: OfRun[] = [];
  for (const run of await expendableRuns(db)) {
    if (excess <= 0) break;
    if (except.has(run.runId)) continue;
    chosen.push(run);
    excess -= run.bytes;
  }
  return chosen;
}

export async function countArtifacts(db: Db): Promise<{ artifacts: number; artifactBytes: number }> {
  const { files, bytes } = await selectKept(db)
    .select(({ fn }) => [fn.countAll().as('files'), fn.sum('receivedBytes').as('bytes')])
    .executeTakeFirstOrThrow();
  return { artifacts: Number(files), artifactBytes: Number(bytes) };
}

export function selectKept(db: Db): SelectQueryBuilder<Tables, 'artifacts', object> {
  return db.selectFrom('artifacts').where('isDeleted', '=', 0).where('artifacts.receivedBytes', '>', 0);
}

/** Oldest first. Each job keeps its last completed run that left something: that may be its only good backup. */
async function expendableRuns(db: Db): Promise<OfRun[]> {
  const runs = await selectKept(db)
    .innerJoin('runs', 'runs.id', 'runId')
    .leftJoin('runs as workflow', 'workflow.id', 'runs.parentId')
    .select(({ fn }) => [
      'runId',
      'runs.project',
      'runs.status',
      'runs.isRehearsal',
      fn.coalesce('runs.job', 'workflow.job').as('job'),
      fn.coalesce('runs.parentId', 'runs.id').as('wholeId'),
      fn.countAll<number>().as('files'),
      fn.sum<number>('receivedBytes').as('bytes'),
    ])
    .where('runs.finishedAt', 'is not', null)
    .groupBy(['runId', 'runs.id', 'workflow.id'])
    .orderBy('runs.finishedAt')
    .execute();
  const keyOf = ({ project, job }: (typeof runs)[number]): string => `${project} ${job ?? ''}`;
  const good = runs.filter(({ status, isRehearsal }) => status === 'completed' && !isRehearsal);
  const lastGood = new Map(good.map((run) => [keyOf(run), run.wholeId]));
  return runs.filter((run) => lastGood.get(keyOf(run)) !== run.wholeId);
}
