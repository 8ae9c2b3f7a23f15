import { linePageSchema, lineQuerySchema, outlineSchema } from '../../../shared/api/lines.ts';
import type { Db } from '../../db/schema.ts';
import { createRouter, json, route } from '../../http/routing.ts';
import { requireTask } from '../history.ts';
import { taskParams } from '../routes.ts';
import { readLinePage } from './line-page.ts';
import { paced } from './paced.ts';
import type { StoredOutput } from './stored-output.ts';
import { Turns } from './turns.ts';

const tags = ['Output'];

const outline = route(
  { right: 'read:runs', in: 'run' },
  {
    method: 'get',
    path: '/runs/{id}/tasks/{task}/outline',
    operationId: 'task.outline',
    summary: "Count a task's lines, and find its folds and its progress",
    description: 'A large output takes several requests the first time. Ask until `complete` is true.',
    tags,
    request: { params: taskParams },
    responses: { 200: json(outlineSchema, 'The outline of the first `bytes` of the output.') },
  },
);

const lines = route(
  { right: 'read:runs', in: 'run' },
  {
    method: 'get',
    path: '/runs/{id}/tasks/{task}/lines',
    operationId: 'task.lines',
    summary: "Read a task's output by line numbers",
    description: 'A page can be short, or empty. It has all that there is only when `next` is null.',
    tags,
    request: { params: taskParams, query: lineQuerySchema },
    responses: { 200: json(linePageSchema, 'The lines.') },
  },
);

export function lineRoutes({ db, stored }: { db: Db; stored: StoredOutput }) {
  const turns = new Turns({ name: 'reads by line', most: 64, mostPerCaller: 16 });
  return createRouter()
    .openapi(outline, async (c) => {
      const { id, outputBytes } = await requireTask(db, c.req.param('id'), c.req.param('task'));
      const index = stored.indexes.of(id);
      await paced(c, turns, (pace) => index.grow(outputBytes, pace));
      return c.json(index.outline(outputBytes), 200);
    })
    .openapi(lines, async (c) => {
      const { range: ranges, level } = c.req.valid('query');
      const task = await requireTask(db, c.req.param('id'), c.req.param('task'));
      const selection = { ranges, level, outputBytes: task.outputBytes };
      const startedAt = task.startedAt ?? task.dispatchedAt ?? 0;
      const index = stored.indexes.of(task.id);
      return c.json(await paced(c, turns, (pace) => readLinePage(index, selection, startedAt, pace)), 200);
    });
}
