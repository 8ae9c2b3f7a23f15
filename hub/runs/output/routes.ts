import { z } from 'zod';
import {
  outputEventSchema,
  outputQuerySchema,
  runEventsQuerySchema,
  taskEventsQuerySchema,
} from '../../../shared/api/output.ts';
import { isFinal } from '../../../shared/statuses.ts';
import { KB } from '../../../shared/units.ts';
import { ApiError } from '../../api-error.ts';
import type { Db } from '../../db/schema.ts';
import { createRouter, route } from '../../http/routing.ts';
import { eventStream, pullStream } from '../../http/streaming.ts';
import { requireRun, requireTask } from '../history.ts';
import { runParams, taskParams } from '../routes.ts';
import type { Watchers } from '../watchers.ts';
import { parseByteRange } from './byte-range.ts';
import type { Feeds } from './feeds.ts';
import { OutputView, type Shown } from './output-view.ts';
import type { StoredOutput } from './stored-output.ts';

/** Setting up a stream would take longer than sending this much. */
const SENT_AT_ONCE_BYTES = 64 * KB;

const tags = ['Output'];
const events = (description: string) => ({
  description,
  content: { 'text/event-stream': { schema: outputEventSchema } },
});
const lastEventId = (pattern: RegExp) =>
  z.object({ 'last-event-id': z.string().regex(pattern, 'It is not an id from this stream.').optional() });

const read = route(
  { right: 'read:runs', in: 'run' },
  {
    method: 'get',
    path: '/runs/{id}/tasks/{task}/output',
    operationId: 'task.output',
    summary: "Read or download a task's output",
    description: 'Raw output of both streams also honours a `Range` header.',
    tags,
    request: { params: taskParams, query: outputQuerySchema },
    responses: {
      200: {
        description:
          'The output. `X-Next-Offset` says where to go on, and `X-Dropped-Bytes` what was not kept.',
      },
      206: { description: 'The range that was asked for.' },
    },
  },
);

const followTask = route(
  { right: 'read:runs', in: 'run' },
  {
    method: 'get',
    path: '/runs/{id}/tasks/{task}/events',
    operationId: 'task.follow',
    summary: "Follow a task's output",
    tags,
    request: { params: taskParams, query: taskEventsQuerySchema, headers: lastEventId(/^\d{1,15}$/) },
    responses: { 200: events('`output` events, whose id is the next offset, then `end` with the task.') },
  },
);

const followRun = route(
  { right: 'read:runs', in: 'run' },
  {
    method: 'get',
    path: '/runs/{id}/events',
    operationId: 'run.follow',
    summary: 'Follow a whole run',
    tags,
    request: {
      params: runParams,
      query: runEventsQuerySchema,
      headers: lastEventId(/^\d{1,15}(-\d{1,15}){2}$/),
    },
    responses: {
      200: events('`output` and `tasks` events, or `steps` for a workflow, then `end` with the run.'),
    },
  },
);

export function outputRoutes(db: Db, stored: StoredOutput, feeds: Feeds, watchers: Watchers) {
  return createRouter()
    .openapi(read, async (c) => {
      const query = c.req.valid('query');
      const task = await requireTask(db, c.req.param('id'), c.req.param('task'));
      const size = task.outputBytes;
      const isVerbatim = query.format === 'raw' && !query.stream;
      const range = isVerbatim ? parseByteRange(c.req.header('range'), size) : undefined;
      if (range === 'unsatisfiable') {
        c.header('Content-Range', `bytes */${size}`);
        throw new ApiError(416, 'RANGE_NOT_SATISFIABLE', `The output has ${size} bytes.`);
      }
      const start = range?.start ?? Math.min(query.offset, size);
      const end = range?.end ?? Math.min(size, start + (query.limit ?? size));
      const fileName = `${task.runId}-${task.serverName}${query.stream ? `-${query.stream}` : ''}.log`;
      const headers = {
        'Content-Type': query.format === 'raw' ? 'application/octet-stream' : 'text/plain; charset=utf-8',
        'X-Next-Offset': String(end),
        'X-Output-Bytes': String(size),
        'X-Output-Complete': String(isFinal(task.status)),
        'X-Dropped-Bytes': String(task.droppedBytes),
        ...(isVerbatim && { 'Accept-Ranges': 'bytes', 'Content-Length': String(end - start) }),
        ...(range && { 'Content-Range': `bytes ${start}-${end - 1}/${size}` }),
        ...(query.download && { 'Content-Disposition': `attachment; filename="${fileName}"` }),
      };
      const view = new OutputView(stored, task.id, { ...query, offset: start });
      const withRest = end === size && (isFinal(task.status) || query.limit === undefined);
      const parts = (): AsyncGenerator<Uint8Array> => bytesOf(view, end, withRest);
      const body = end - start <= SENT_AT_ONCE_BYTES ? await gathered(parts()) : pullStream(c, parts);
      return c.body(body, range ? 206 : 200, headers);
    })
    .openapi(followTask, async (c) => {
      const query = c.req.valid('query');
      const offset = Number(c.req.valid('header')['last-event-id'] ?? query.offset);
      const task = await requireTask(db, c.req.param('id'), c.req.param('task'));
      watchers.requireRoom();
      return eventStream(c, (clientLeft) => feeds.ofTask(task, { ...query, offset }, clientLeft));
    })
    .openapi(followRun, async (c) => {
      const query = c.req.valid('query');
      const { id } = await requireRun(db, c.req.param('id'));
      const task = query.server === undefined ? undefined : await requireTask(db, id, query.server);
      const from = { server: task?.serverName, lastEventId: c.req.valid('header')['last-event-id'] };
      watchers.requireRoom();
      return eventStream(c, (clientLeft) => feeds.ofRun(id, { ...query, ...from }, clientLeft));
    });
}

async function* bytesOf(view: OutputView, end: number, withRest: boolean): AsyncGenerator<Uint8Array> {
  const join = (shown: Shown[]): Buffer =>
    Buffer.concat(shown.map(({ content }) => (typeof content === 'string' ? Buffer.from(content) : content)));
  for await (const shown of view.readTo(end)) yield join(shown);
  const rest = withRest ? view.rest() : [];
  if (rest.length > 0) yield join(rest);
}

async function gathered(source: AsyncGenerator<Uint8Array>): Promise<Uint8Array<ArrayBuffer>> {
  const parts: Uint8Array[] = [];
  for await (const part of source) parts.push(part);
  return Buffer.concat(parts);
}
