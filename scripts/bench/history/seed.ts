import { join } from 'node:path';
import { DATABASE_FILE } from '../../../hub/data-folder.ts';
import { inGroups } from '../../../hub/db/in-groups.ts';
import type { ChunkRow, RunRow, TaskRow } from '../../../hub/db/schema.ts';
import { openSqlite } from '../../../hub/db/sqlite.ts';
import { type Blobs, FileBlobs } from '../../../hub/runs/output/blobs.ts';
import { noCounts } from '../../../hub/runs/rollout.ts';
import { dataSize, encodeRecords, type OutputRecord } from '../../../shared/output/records.ts';
import { KB, MB, SECOND } from '../../../shared/units.ts';
import { poured, random, trickled } from './log-lines.ts';
import type { PlannedRun } from './plan.ts';

const RUNS_PER_COMMIT = 2000;
const ROWS_PER_INSERT = 100;
const PIPE_BYTES = 64 * KB;
const BLOCKS_PER_CHUNK = 4;

interface Rows {
  runs: RunRow[];
  tasks: TaskRow[];
  outputChunks: ChunkRow[];
}

export interface Seeded {
  outputBytes: number;
  /** The number of the line that each run with a `lastLine` ends with. */
  lastLines: Map<string, number>;
}

/** Writes a history into the folder of a hub that is stopped. Its rows are copies of one real run's, which they replace. */
export async function seedHistory(hubDir: string, plan: PlannedRun[]): Promise<Seeded> {
  const db = openSqlite(join(hubDir, DATABASE_FILE));
  const blobs = new FileBlobs(join(hubDir, 'output'));
  const model = {
    run: await db.selectFrom('runs').selectAll().executeTakeFirstOrThrow(),
    task: await db.selectFrom('tasks').selectAll().executeTakeFirstOrThrow(),
  };
  await db.deleteFrom('runs').execute();
  const seeded: Seeded = { outputBytes: 0, lastLines: new Map() };
  for (const group of inGroups(plan, RUNS_PER_COMMIT)) {
    const rows: Rows = { runs: [], tasks: [], outputChunks: [] };
    for (const planned of group) await addRun(planned, model, { rows, blobs, seeded });
    await db.transaction().execute(async (tx) => {
      for (const table of ['runs', 'tasks', 'outputChunks'] as const) {
        for (const values of inGroups<Rows[typeof table][number]>(rows[table], ROWS_PER_INSERT))
          await tx.insertInto(table).values(values).execute();
      }
    });
  }
  await db.destroy();
  return seeded;
}

async function addRun(
  { id: runId, servers, size, lastLine, ...planned }: PlannedRun,
  model: { run: RunRow; task: TaskRow },
  { rows, blobs, seeded }: { rows: Rows; blobs: Blobs; seeded: Seeded },
): Promise<void> {
  const { status, createdAt } = planned;
  const times = { startedAt: createdAt, finishedAt: createdAt + SECOND };
  const counts = JSON.stringify({ ...noCounts(), [status]: servers.length });
  const run = { ...model.run, ...planned, ...times, id: runId, counts, chunkCount: 0, storedBytes: 0 };
  const isInline = size === 'small';
  for (const [position, serverName] of servers.entries()) {
    const id = `${runId}-${position + 1}`;
    const task = { ...model.task, ...times, id, runId, position, serverName, status, outputBytes: 0 };
    const chunks = outputOf(size);
    if (lastLine && position === 0) {
      const before = Buffer.concat(chunks.flat().map(({ data }) => data));
      seeded.lastLines.set(runId, before.toString().split('\n').length);
      chunks.at(-1)?.push({ stream: 'stderr', elapsedMs: SECOND, data: Buffer.from(`${lastLine}\n`) });
    }
    const blob: Buffer[] = [];
    for (const records of chunks) {
      const bytes = encodeRecords(records);
      const place = isInline
        ? { records: bytes, blobPosition: null }
        : { records: null, blobPosition: task.blobBytes };
      const sequence = ++run.chunkCount;
      rows.outputChunks.push({
        runId,
        sequence,
        taskId: id,
        start: task.outputBytes,
        length: bytes.length,
        ...place,
      });
      run.storedBytes += bytes.length;
      task.outputBytes += dataSize(records);
      if (isInline) continue;
      blob.push(bytes);
      task.blobBytes += bytes.length;
    }
    if (!isInline) await blobs.append({ runId, name: id }, 0, blob);
    rows.tasks.push({ ...task, receivedBytes: task.outputBytes });
    seeded.outputBytes += task.outputBytes;
  }
  rows.runs.push(run);
}

/** The records of each chunk. */
function outputOf(size: PlannedRun['size']): OutputRecord[][] {
  const isColoured = random(5) === 0;
  if (size === 'small')
    return Array.from({ length: 1 + random(3) }, () => trickled(1 + random(2200), isColoured));
  const bytes = size === 'medium' ? 64 * KB + random(272 * KB) : 2 * MB + random(4 * MB);
  return [...inGroups(poured(bytes, isColoured, PIPE_BYTES), BLOCKS_PER_CHUNK)];
}
