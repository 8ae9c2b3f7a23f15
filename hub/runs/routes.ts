import type { Context } from 'hono';
import { z } from 'zod';
import { pageOf } from '../../shared/api/fields.ts';
import {
  type Run,
  rerunRequestSchema,
  runPlanSchema,
  runQuerySchema,
  runRequestSchema,
  runSchema,
  runSummarySchema,
  taskSchema,
  waitQuerySchema,
} from '../../shared/api/runs.ts';
import { SECOND } from '../../shared/units.ts';
import { createRouter, json, jsonBody, route } from '../http/routing.ts';
import type { RunCommands } from './commands.ts';
import type { History } from './history.ts';
import type { Retention } from './retention.ts';

const tags = ['Runs'];
export const runParams = z.object({ id: z.string() });
export const taskParams = runParams.extend({ task: z.string().describe("Its id, or its server's name.") });
const idempotency = z.object({
  'idempotency-key': z
    .string()
    .min(1)
    .max(255)
    .optional()
    .describe('A repeated request with the same key gets the run that the first one made.'),
});

const create = route('admin', {
  method: 'post',
  path: '/runs',
  summary: 'Run a command',
  tags,
  request: { query: waitQuerySchema, headers: idempotency, body: jsonBody(runRequestSchema) },
  responses: {
    201: json(runSchema, 'The run. It is on the disk.'),
    200: json(
      z.union([runSchema, runPlanSchema]),
      'The run of an earlier request with this key, or the plan of a dry run.',
    ),
  },
});

const list = route('admin', {
  method: 'get',
  path: '/runs',
  summary: 'List runs, newest first',
  tags,
  request: { query: runQuerySchema },
  responses: { 200: json(pageOf(runSummarySchema), 'A page of runs, without their tasks.') },
});

const show = route('admin', {
  method: 'get',
  path: '/runs/{id}',
  summary: 'Show a run, or wait for it',
  tags,
  request: { params: runParams, query: waitQuerySchema },
  responses: { 200: json(runSchema, 'The run.') },
});

const showTask = route('admin', {
  method: 'get',
  path: '/runs/{id}/tasks/{task}',
  summary: 'Show a task',
  tags,
  request: { params: taskParams },
  responses: { 200: json(taskSchema, 'The task.') },
});

const cancel = route('admin', {
  method: 'post',
  path: '/runs/{id}/cancel',
  summary: 'Cancel a run',
  tags,
  request: { params: runParams, query: waitQuerySchema },
  responses: { 200: json(runSchema, 'The run. It ends when its processes have stopped.') },
});

const rerun = route('admin', {
  method: 'post',
  path: '/runs/{id}/rerun',
  summary: 'Run the same again, on the same servers',
  tags,
  request: {
    params: runParams,
    query: waitQuerySchema,
    headers: idempotency,
    body: jsonBody(rerunRequestSchema),
  },
  responses: {
    201: json(runSchema, 'The new run.'),
    200: json(runSchema, 'The run of an earlier request with this key.'),
  },
});

const remove = route('admin', {
  method: 'delete',
  path: '/runs/{id}',
  summary: 'Delete a run that has ended, with its output',
  tags,
  request: { params: runParams },
  responses: { 200: json(runSchema, 'The run as it was.') },
});

export function runRoutes(commands: RunCommands, history: History, retention: Retention) {
  const awaited = (c: Context, id: string, { wait }: { wait: number }): Promise<Run> =>
    history.get(id, wait * SECOND, c.req.raw.signal);

  return createRouter()
    .openapi(create, async (c) => {
      const request = c.req.valid('json');
      if (request.dryRun) return c.json(await commands.plan(request), 200);
      const origin = { caller: c.var.caller, idempotencyKey: c.req.valid('header')['idempotency-key'] };
      const { id, isNew } = await commands.create(request, origin);
      const run = await awaited(c, id, c.req.valid('query'));
      return isNew ? c.json(run, 201) : c.json(run, 200);
    })
    .openapi(list, async (c) => c.json(await history.list(c.req.valid('query')), 200))
    .openapi(show, async (c) => c.json(await awaited(c, c.req.param('id'), c.req.valid('query')), 200))
    .openapi(showTask, async (c) =>
      c.json(await history.getTask(c.req.param('id'), c.req.param('task')), 200),
    )
    .openapi(cancel, async (c) => {
      await commands.cancel(c.req.param('id'));
      return c.json(await awaited(c, c.req.param('id'), c.req.valid('query')), 200);
    })
    .openapi(rerun, async (c) => {
      const origin = { caller: c.var.caller, idempotencyKey: c.req.valid('header')['idempotency-key'] };
      const { id, isNew } = await commands.rerun(c.req.param('id'), c.req.valid('json').failedOnly, origin);
      const run = await awaited(c, id, c.req.valid('query'));
      return isNew ? c.json(run, 201) : c.json(run, 200);
    })
    .openapi(remove, async (c) => {
      const run = await history.get(c.req.param('id'));
      await retention.deleteRun(run.id);
      return c.json(run, 200);
    });
}
