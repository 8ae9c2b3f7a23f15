import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ResultGroup, RunResults } from '../../shared/api/run-reports.ts';
import { cleanLines } from '../../shared/output/clean.ts';
import { FAILURES, isFinal } from '../../shared/statuses.ts';
import { KB, MB } from '../../shared/units.ts';
import { ApiError } from '../api-error.ts';
import { groupBy } from '../db/in-groups.ts';
import { prepared } from '../db/prepared.ts';
import type { Db } from '../db/schema.ts';
import { Fingerprints } from './fingerprints.ts';
import type { StoredOutput } from './output/stored-output.ts';

const TASK_BYTES = 16 * MB;
/** Shared equally among a run's servers. */
const RUN_BYTES = 512 * MB;
const WORK_MS = 500;
const SLICE_MS = 2;
const MAX_AT_ONCE = 16;
/** Where each server says something of its own, a group for each would only repeat the run. */
const GROUPS_PER_ENDING = 10;
const GROUPS_WITH_LINES = 100;
const LAST_BYTES = KB;
const LAST_LINES = 4;

const selectLastAttempts = prepared((db, { runId }: { runId: string }) =>
  db
    .selectFrom('tasks')
    .select(['id', 'serverName', 'status', 'exitCode', 'signal', 'reason'])
    .select(['outputBytes', 'droppedBytes'])
    .where('runId', '=', runId)
    .where('isRetried', '=', 0)
    .orderBy('position'),
);

type Task = Awaited<ReturnType<typeof selectLastAttempts>>[number];
type Group = { tasks: Task[]; sameOutput: boolean };

/** Groups a run's servers by how they ended and what they printed. */
export class Results {
  private readonly fingerprints: Fingerprints;
  private underWay = 0;

  constructor(private readonly parts: { db: Db; stored: StoredOutput }) {
    this.fingerprints = new Fingerprints(parts.stored);
  }

  async of(runId: string): Promise<RunResults> {
    if (this.underWay >= MAX_AT_ONCE)
      throw new ApiError(503, 'OVERLOADED', `${MAX_AT_ONCE} runs are being compared. Try again shortly.`);
    this.underWay++;
    try {
      return await this.compare(runId);
    } finally {
      this.underWay--;
    }
  }

  private async compare(runId: string): Promise<RunResults> {
    const all = await selectLastAttempts(this.parts.db, { runId });
    const endings = groupBy(
      all.filter(({ status }) => isFinal(status)),
      ({ status, exitCode, signal }) => `${status} ${exitCode} ${signal}`,
    );
    const mostBytes = Math.min(TASK_BYTES, RUN_BYTES / all.length);
    const stopAt = performance.now() + WORK_MS;
    const giveWay = slices();
    const outputs = new Map<Task, string | null>();
    let pending = 0;
    for (const tasks of endings.values()) {
      for (const [size, sameSize] of groupBy(tasks, ({ outputBytes }) => outputBytes)) {
        for (const task of sameSize) {
          // An output that is empty, or alone with its size, need not be read.
          let output = size === 0 || sameSize.length === 1 ? String(size) : this.fingerprints.of(task);
          if (output === undefined && size <= mostBytes && task.droppedBytes === 0) {
            if (performance.now() < stopAt) output = await this.fingerprints.take(task, giveWay);
            else pending++;
          }
          outputs.set(task, output ?? null);
        }
      }
    }
    const groups: ResultGroup[] = [];
    for (const group of [...endings.values()].sort(worstFirst).flatMap((tasks) => split(tasks, outputs))) {
      groups.push(await this.present(group, groups.length < GROUPS_WITH_LINES));
      await giveWay();
    }
    return { groups, pending };
  }

  private async present({ tasks, sameOutput }: Group, withLines: boolean): Promise<ResultGroup> {
    const first = tasks[0] as Task;
    const { status, exitCode, signal, reason } = first;
    return {
      status,
      exitCode,
      signal,
      reason: tasks.every((task) => task.reason === reason) ? reason : null,
      servers: tasks.map(({ serverName }) => serverName),
      sameOutput,
      lastLines: sameOutput && withLines ? await this.lastLines(first).catch(() => null) : null,
    };
  }

  private async lastLines({ id, outputBytes }: Task): Promise<string> {
    const from = Math.max(0, outputBytes - LAST_BYTES);
    const parts: Buffer[] = [];
    for await (const records of this.parts.stored.ofTask(id, from, outputBytes))
      parts.push(...records.map(({ data }) => data));
    const lines = cleanLines({ stream: 'stdout', data: Buffer.concat(parts) })
      .trimEnd()
      .split('\n');
    if (from > 0) lines[0] = `…${lines[0]}`;
    return lines.slice(-LAST_LINES).join('\n');
  }
}

/** The commonest outputs of one ending, and then all the others together. */
function split(tasks: Task[], outputs: Map<Task, string | null>): Group[] {
  const byOutput = groupBy(tasks, (task) => outputs.get(task));
  byOutput.delete(null);
  const variants = [...byOutput.values()].sort((a, b) => b.length - a.length);
  const commonest = variants.slice(0, GROUPS_PER_ENDING);
  const placed = new Set(commonest.flat());
  const rest = tasks.filter((task) => !placed.has(task));
  const groups = commonest.map((same) => ({ tasks: same, sameOutput: true }));
  return rest.length > 0 ? [...groups, { tasks: rest, sameOutput: rest.length === 1 }] : groups;
}

function worstFirst(a: Task[], b: Task[]): number {
  const rank = ([task]: Task[]): number =>
    task?.status === 'completed' ? 2 : Number(!FAILURES.some((status) => status === task?.status));
  return rank(a) - rank(b) || b.length - a.length;
}

/** Called often, it lets the hub's other work have a turn after each slice. */
function slices(): () => Promise<void> {
  let sliceEnd = performance.now() + SLICE_MS;
  return async () => {
    if (performance.now() < sliceEnd) return;
    await nextTurn();
    sliceEnd = performance.now() + SLICE_MS;
  };
}
