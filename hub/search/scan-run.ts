import type { SearchHit } from '../../shared/api/search.ts';
import { groupBy } from '../db/in-groups.ts';
import { prepared } from '../db/prepared.ts';
import type { Db, TaskRow } from '../db/schema.ts';
import type { StoredOutput } from '../runs/output/stored-output.ts';
import type { Bookmark } from './cursor.ts';
import type { Needle } from './needle.ts';
import { RawLineSplitter, type RawLines } from './raw-lines.ts';

type Task = Pick<TaskRow, 'id' | 'position' | 'attempt' | 'serverName' | 'outputBytes'>;

/** A short stretch of work has been done. `next` is where to go on, if the search may stop here. */
export interface Progress {
  next?: Bookmark;
  hit?: Omit<SearchHit, 'runId' | 'runCreatedAt' | 'project' | 'job' | 'title'>;
}

const selectWithOutput = prepared((db, { runId, server }: { runId: string; server: string | undefined }) =>
  db
    .selectFrom('tasks')
    .select(['id', 'position', 'attempt', 'serverName', 'outputBytes'])
    .where('runId', '=', runId)
    .where('outputBytes', '>', 0)
    .$if(server !== undefined, (query) => query.where('serverName', '=', server ?? ''))
    .orderBy('position')
    .orderBy('attempt'),
);

/** The hits in one run: server by server, each from its first line on. */
export async function* scanRun(
  { db, stored, needle }: { db: Db; stored: StoredOutput; needle: Needle },
  which: { runId: string; server: string | undefined },
  from: Bookmark | undefined,
): AsyncGenerator<Progress> {
  for (const [position, attempts] of groupBy(await selectWithOutput(db, which), (task) => task.position)) {
    if (from && position < from.position) continue;
    const resumed = position === from?.position ? from : undefined;
    const scan = new ServerScan(stored, needle, resumed);
    for (const task of attempts) {
      if (resumed && task.attempt < resumed.attempt) continue;
      yield* scan.through(task, task.attempt === resumed?.attempt ? resumed : undefined);
    }
  }
}

/** Counts one server's lines straight through its attempts, as `drover logs` prints them. */
class ServerScan {
  private lines: number;
  private given: number;

  constructor(
    private readonly stored: StoredOutput,
    private readonly needle: Needle,
    from: Bookmark | undefined,
  ) {
    this.lines = from?.lines ?? 0;
    this.given = from?.given ?? 0;
  }

  async *through(task: Task, from: Bookmark | undefined): AsyncGenerator<Progress> {
    const splitter = new RawLineSplitter();
    for (const [stream, start, end] of from?.unfinished ?? []) {
      splitter.open(stream);
      for await (const records of this.stored.ofTask(task.id, start, end)) {
        for (const record of records) {
          if (record.stream === stream) splitter.write(stream, record.offset, record.data);
        }
        yield {};
      }
    }

    const { position, attempt } = task;
    const earlier = from?.earlier ?? this.lines;
    const markAt = (offset: number): Bookmark => {
      const { lines, given } = this;
      return { position, attempt, offset, lines, earlier, given, unfinished: splitter.spans() };
    };
    let mark = markAt(from?.offset ?? 0);
    for await (const records of this.stored.ofTask(task.id, mark.offset, task.outputBytes)) {
      let end = mark.offset;
      for (const { stream, offset, data } of records) {
        for (const lines of splitter.write(stream, offset, data)) yield* this.hitsIn(lines, task, mark);
        end = offset + data.length;
      }
      mark = markAt(end);
      yield { next: mark };
    }
    for (const lines of splitter.flush()) yield* this.hitsIn(lines, task, mark);
  }

  private *hitsIn({ stream, offset, raw }: RawLines, task: Task, mark: Bookmark): Generator<Progress> {
    let counted = 0;
    for (const { start, text, truncated } of this.needle.matchesIn(raw)) {
      this.lines += countNewlines(raw, counted, start);
      counted = start;
      const line = this.lines + 1;
      if (line <= this.given) continue;
      this.given = line;
      const { id: taskId, serverName: server, attempt } = task;
      const place = { line, taskLine: line - mark.earlier, offset: offset + start };
      const hit = { taskId, server, attempt, stream, ...place, text, truncated };
      yield { hit, next: { ...mark, given: line } };
    }
    this.lines += countNewlines(raw, counted, raw.length);
  }
}

function countNewlines(raw: string, from: number, to: number): number {
  let count = 0;
  for (let at = raw.indexOf('\n', from); at >= 0 && at < to; at = raw.indexOf('\n', at + 1)) count++;
  return count;
}
