/** Stores the parts of artifacts that agents send: first the bytes, then the rows that count them. */
import type { ArtifactPart } from '../../../shared/link/messages.ts';
import { TRAY_LIMITS } from '../../../shared/link/tray-limits.ts';
import { formatSize, KB } from '../../../shared/units.ts';
import type { ArtifactRow } from '../../db/artifact-tables.ts';
import { inGroups } from '../../db/in-groups.ts';
import type { Db, TaskRow } from '../../db/schema.ts';
import type { Blobs } from '../output/blobs.ts';
import type { Turn } from '../turn.ts';
import { blobOf, isArriving, type Progress, selectProgress } from './rows.ts';

/** One of this size goes into the database, in the commit that it needs anyway. */
const INLINE_BYTES = 16 * KB;
const FILES_AT_ONCE = 16;

/** What one batch adds to one artifact. */
export interface Arrival {
  row: Progress & Pick<ArtifactRow, 'runId' | 'taskId'>;
  /** Where `bytes` begin. */
  from: number;
  bytes: Buffer[];
}

/** Cuts off what arrives twice. The keeper applies the cap; it is applied again for an agent that misbehaves. */
export async function acceptParts(
  db: Db,
  task: TaskRow,
  parts: ArtifactPart[],
  capBytes: number,
): Promise<Arrival[]> {
  if (parts.length === 0) return [];
  const rows = await selectProgress(db, task.id).execute();
  const known = new Map(rows.map((row) => [row.position, row]));
  const kept = rows.filter(({ problem }) => problem === null);
  let keptCount = kept.length;
  let keptBytes = kept.reduce((sum, { size }) => sum + size, 0);
  const admit = ({ index, name, size, problem }: ArtifactPart): Progress => {
    const row = {
      position: index,
      name,
      size,
      receivedBytes: 0,
      problem: problem ?? null,
      isDeleted: 0 as const,
    };
    if (problem !== undefined) return row;
    if (keptCount >= TRAY_LIMITS.artifacts || keptBytes + size > capBytes) {
      return {
        ...row,
        problem: `it is over the cap of ${formatSize(capBytes)} and ${TRAY_LIMITS.artifacts} files`,
      };
    }
    keptCount++;
    keptBytes += size;
    return row;
  };

  const arrivals = new Map<number, Arrival>();
  for (const part of parts) {
    let arrival = arrivals.get(part.index);
    if (!arrival) {
      const before = known.get(part.index);
      if (before && !isArriving(before)) continue;
      const row = { ...(before ?? admit(part)), runId: task.runId, taskId: task.id };
      arrival = { row, from: row.receivedBytes, bytes: [] };
      arrivals.set(part.index, arrival);
    }
    if (isArriving(arrival.row)) add(arrival, part);
  }
  return [...arrivals.values()];
}

function add({ row, bytes }: Arrival, { name, size, offset, body, problem }: ArtifactPart): void {
  if (problem !== undefined) row.problem = problem;
  else if (name !== row.name || size !== row.size) row.problem = 'it changed while it was being sent';
  else if (offset > row.receivedBytes) row.problem = 'a part of it did not arrive';
  else {
    const fresh = body.subarray(row.receivedBytes - offset, size - offset);
    bytes.push(fresh);
    row.receivedBytes += fresh.length;
  }
}

function isInline({ row, from }: Arrival): boolean {
  return from === 0 && row.receivedBytes === row.size && row.size <= INLINE_BYTES;
}

export async function writeArrivals(blobs: Blobs, arrivals: Arrival[]): Promise<void> {
  const large = arrivals.filter((arrival) => !isInline(arrival) && arrival.row.receivedBytes > arrival.from);
  for (const group of inGroups(large, FILES_AT_ONCE)) {
    const writes = group.map(({ row, from, bytes }) => blobs.append(blobOf(row), from, bytes));
    // None may still be under way when the batch is given up, and its bytes come again.
    await Promise.allSettled(writes);
    await Promise.all(writes);
  }
}

export async function recordArrivals({ tx, now }: Turn, arrivals: Arrival[]): Promise<void> {
  for (const arrival of arrivals) {
    const { row, bytes } = arrival;
    const change = {
      receivedBytes: row.receivedBytes,
      problem: row.problem,
      content: isInline(arrival) ? Buffer.concat(bytes) : null,
    };
    await tx
      .insertInto('artifacts')
      .values({ ...row, ...change, createdAt: now })
      .onConflict((conflict) => conflict.columns(['taskId', 'position']).doUpdateSet(change))
      .execute();
  }
}
