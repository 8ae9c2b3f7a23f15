import type { OutputEvent, RunEventsQuery, TaskEventsQuery } from '../../../shared/api/output.ts';
import { HEARTBEAT_INTERVAL_MS } from '../../../shared/link/timing.ts';
import { isFinal } from '../../../shared/statuses.ts';
import type { Db, TaskRow } from '../../db/schema.ts';
import type { Presence } from '../../fleet/presence.ts';
import { isoTime } from '../../http/paging.ts';
import type { ServerEvent } from '../../http/streaming.ts';
import { findRun } from '../history.ts';
import { presentRun, presentStep, presentTask } from '../present.ts';
import { selectChangedTasks, selectSteps, selectTasks } from '../queries.ts';
import type { Watchers } from '../watchers.ts';
import { OutputView, type Shown } from './output-view.ts';
import type { StoredOutput, TaskOfChunk } from './stored-output.ts';

type Events = AsyncGenerator<ServerEvent[]>;
/** Sends what is new since its last call, and says whether the stream is complete. */
type CatchUp = () => AsyncGenerator<ServerEvent[], boolean>;

/** How far a viewer of a run has come. As an event id it reads `REVISION-CHUNK-RECORD`. */
interface Cursor {
  revision: number;
  /** The last chunk that was sent whole. */
  chunk: number;
  /** How many records of the next one were sent. */
  record: number;
}

/**
 * Live streams. They are read from the database, never from a queue in memory, so a slow viewer costs
 * nothing but its own delay, and one that comes back with its last event id misses and repeats nothing.
 */
export class Feeds {
  constructor(
    private readonly db: Db,
    private readonly stored: StoredOutput,
    private readonly presence: Presence,
    private readonly watchers: Watchers,
  ) {}

  ofTask({ id, runId }: TaskRow, query: TaskEventsQuery, clientLeft: AbortSignal): Events {
    const { db, presence } = this;
    const view = new OutputView(this.stored, id, query);
    return this.follow(runId, clientLeft, async function* () {
      const [task] = await selectTasks(db, [id]);
      if (!task) return true;
      const toEvent = (shown: Shown): ServerEvent => outputEvent(id, task, shown, String(shown.nextOffset));
      for await (const shown of view.readTo(task.outputBytes)) yield shown.map(toEvent);
      if (query.follow && !isFinal(task.status)) return false;
      const rest = isFinal(task.status) ? view.rest().map(toEvent) : [];
      yield [...rest, { event: 'end', data: presentTask(task, presence) }];
      return true;
    });
  }

  /** `server` narrows it to the attempts on one. A task's final status always follows its last byte. */
  ofRun(
    runId: string,
    query: RunEventsQuery & { lastEventId?: string | undefined },
    clientLeft: AbortSignal,
  ): Events {
    const { db, stored, presence } = this;
    const [revision = 0, chunk = 0, record = 0] = query.lastEventId?.split('-').map(Number) ?? [];
    const cursor: Cursor = { revision, chunk, record };
    const eventId = (): string => `${cursor.revision}-${cursor.chunk}-${cursor.record}`;

    async function* output(upTo: number): Events {
      for await (const row of stored.ofRun(runId, { after: cursor.chunk, upTo }, query.server)) {
        const alreadySent = row.sequence === cursor.chunk + 1 ? cursor.record : 0;
        Object.assign(cursor, { chunk: row.sequence - 1, record: alreadySent });
        yield (await stored.recordsOf(row)).slice(alreadySent).map(({ data, ...place }) => {
          cursor.record++;
          return outputEvent(row.taskId, row, { ...place, content: data }, eventId());
        });
        Object.assign(cursor, { chunk: row.sequence, record: 0 });
      }
    }

    return this.follow(runId, clientLeft, async function* () {
      const [run, tasks, steps] = await db.transaction().execute(async (tx) => {
        const changed = await selectChangedTasks(tx, { runId, after: cursor.revision });
        const run = await findRun(tx, runId);
        const hasNewSteps = run?.kind === 'workflow' && run.revision > cursor.revision;
        const steps = hasNewSteps ? await selectSteps(tx, { runId }) : [];
        return [
          run,
          changed.filter(({ serverName }) => serverName === (query.server ?? serverName)),
          steps,
        ] as const;
      });
      if (!run) return true;
      if (query.output) yield* output(run.chunkCount);
      Object.assign(cursor, { revision: run.revision, chunk: run.chunkCount, record: 0 });
      const data = tasks
        .sort((a, b) => a.position - b.position || a.attempt - b.attempt)
        .map((task) => presentTask(task, presence));
      const events: ServerEvent[] = data.length > 0 ? [{ event: 'tasks', id: eventId(), data }] : [];
      if (steps.length > 0) events.push({ event: 'steps', id: eventId(), data: steps.map(presentStep) });
      const taskIsOver =
        query.server !== undefined && tasks.some(({ status, isRetried }) => isFinal(status) && !isRetried);
      const isComplete = !query.follow || isFinal(run.status) || taskIsOver;
      if (isComplete) events.push({ event: 'end', data: presentRun(run) });
      if (events.length > 0) yield events;
      return isComplete;
    });
  }

  private async *follow(runId: string, clientLeft: AbortSignal, catchUp: CatchUp): Events {
    const watch = this.watchers.watch(runId, clientLeft);
    let warnedOf: string | undefined;
    let keepAliveAt = 0;
    try {
      while (!(yield* catchUp())) {
        const { trouble } = this.watchers;
        if (trouble && trouble !== warnedOf) yield [{ event: 'warning', data: { message: trouble } }];
        warnedOf = trouble;
        // By the clock, since the run may keep changing in ways that this viewer is not told of.
        if (performance.now() >= keepAliveAt) {
          keepAliveAt = performance.now() + HEARTBEAT_INTERVAL_MS;
          yield [];
        }
        if ((await watch.next(keepAliveAt - performance.now())) === 'over') return;
      }
    } finally {
      watch.close();
    }
  }
}

function outputEvent(
  taskId: string,
  task: TaskOfChunk,
  shown: Omit<Shown, 'nextOffset'>,
  id: string,
): ServerEvent {
  const { stream, offset, elapsedMs, content } = shown;
  const data: OutputEvent = {
    taskId,
    server: task.serverName,
    stream,
    offset,
    time: isoTime((task.startedAt ?? task.dispatchedAt ?? 0) + elapsedMs),
    ...(typeof content === 'string' ? { text: content } : { data: content.toString('base64') }),
  };
  return { event: 'output', id, data };
}
