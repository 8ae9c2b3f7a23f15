import type { LinePage, Outline, OutputLine } from '../../shared/api/lines.ts';
import type { Run, Task } from '../../shared/api/runs.ts';
import type { Level } from '../../shared/output/levels.ts';
import { formatLineRanges, type LineRange, rangesFrom } from '../../shared/output/line-ranges.ts';
import { isFinal } from '../../shared/statuses.ts';
import { type HubClient, path } from './hub-client.ts';
import { runEvents } from './run-events.ts';

export interface LineChoice {
  server?: string | undefined;
  follow?: boolean | undefined;
  tail?: number | undefined;
  lines?: LineRange[] | undefined;
  level?: Level | undefined;
}

export interface ServerLine extends OutputLine {
  taskId: string;
  server: string;
}

/** Some lines of each server. They are counted through all of its attempts, as a search counts them. */
export async function* pickedLines(hub: HubClient, run: Run, choice: LineChoice): AsyncGenerator<ServerLine> {
  const { server, follow = false } = choice;
  const readers = new Map<string, ServerReader>();
  let isFirst = true;
  for await (const { event, data } of runEvents(hub, run.id, { server, follow, output: false })) {
    if (event === 'warning') process.stderr.write(`drover: ${data.message}\n`);
    if (event !== 'tasks') continue;
    const byServer = new Map<string, Task[]>();
    for (const task of data) byServer.set(task.server, [...(byServer.get(task.server) ?? []), task]);
    for (const [name, tasks] of byServer) {
      const reader = readers.get(name) ?? new ServerReader(hub, choice);
      readers.set(name, reader);
      if (isFirst) await reader.skipToTail(tasks);
      for (const task of tasks) yield* reader.newLinesOf(task);
    }
    isFirst = false;
  }
}

class ServerReader {
  /** What is still to be given. */
  private ranges: LineRange[];
  /** How many lines each attempt has so far. */
  private readonly counts = new Map<number, number>();

  constructor(
    private readonly hub: HubClient,
    private readonly choice: LineChoice,
  ) {
    this.ranges = choice.lines ?? [[1, Infinity]];
  }

  async skipToTail(tasks: Task[]): Promise<void> {
    if (!this.choice.tail) return;
    let total = 0;
    for (const task of tasks) total += await this.count(task);
    this.ranges = rangesFrom(this.ranges, total - this.choice.tail + 1);
  }

  async *newLinesOf(task: Task): AsyncGenerator<ServerLine> {
    if (this.ranges.length === 0) return;
    const count = await this.count(task);
    this.counts.set(task.attempt, count);
    const before = [...this.counts].reduce((sum, [attempt, n]) => sum + (attempt < task.attempt ? n : 0), 0);
    let wanted = rangesFrom(this.ranges, before + 1)
      .map(([first, last]): LineRange => [first - before, Math.min(count, last - before)])
      .filter(([first, last]) => first <= last);
    const { level, follow } = this.choice;
    while (wanted.length > 0) {
      const query = { range: formatLineRanges(wanted), level };
      const page = await this.hub.call<LinePage>(path`/runs/${task.runId}/tasks/${task.id}/lines`, { query });
      for (const line of page.items) {
        // A line that may still grow waits, so that it is printed once, and whole.
        if (line.unfinished && follow && !isFinal(task.status)) return;
        this.ranges = rangesFrom(this.ranges, before + line.position + 1);
        yield { taskId: task.id, server: task.server, ...line };
      }
      wanted = page.next === null ? [] : rangesFrom(wanted, page.next);
    }
  }

  private async count({ runId, id, outputBytes }: Task): Promise<number> {
    if (outputBytes === 0) return 0;
    let outline: Outline;
    do outline = await this.hub.call<Outline>(path`/runs/${runId}/tasks/${id}/outline`);
    while (!outline.complete);
    return this.choice.level ? outline.entries[this.choice.level] : outline.lines;
  }
}
