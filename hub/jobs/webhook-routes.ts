import type { Context } from 'hono';
import { z } from 'zod';
import { webhookSchema } from '../../shared/api/jobs.ts';
import { runSummarySchema } from '../../shared/api/runs.ts';
import { createRouter, type Env, json, route } from '../http/routing.ts';
import { enforce } from '../identity/gate.ts';
import type { RateLimits } from '../identity/rate-limits.ts';
import { oneJob } from './routes.ts';
import type { Webhooks } from './webhooks.ts';

const tags = ['Webhooks'];
const WRITE = { right: 'write:jobs', in: 'query' } as const;
const ofJob = { path: '/jobs/{name}/webhook', tags, request: oneJob } as const;

const show = route(
  { right: 'read:jobs', in: 'query' },
  {
    ...ofJob,
    method: 'get',
    operationId: 'webhook.show',
    summary: "Show a job's webhook",
    responses: { 200: json(webhookSchema, 'The webhook, without its secret.') },
  },
);

const create = route(WRITE, {
  ...ofJob,
  method: 'post',
  operationId: 'webhook.create',
  summary: 'Give a job a webhook, or its webhook a new secret',
  responses: { 201: json(webhookSchema, 'The webhook, with its secret.') },
});

const remove = route(WRITE, {
  ...ofJob,
  method: 'delete',
  operationId: 'webhook.delete',
  summary: "Delete a job's webhook",
  responses: { 200: json(webhookSchema, 'The webhook as it was.') },
});

const receive = route('public', {
  method: 'post',
  path: '/hooks/{project}/{job}',
  operationId: 'webhook.receive',
  audit: { byHandler: true },
  summary: 'Start a job with a signed request',
  description: 'The body is JSON, signed as Standard Webhooks describes or with `X-Hub-Signature-256`.',
  tags,
  request: { params: z.object({ project: z.string(), job: z.string() }) },
  responses: {
    202: json(runSummarySchema.pick({ id: true, status: true, reason: true }), 'The run. It is on the disk.'),
    204: { description: "GitHub's ping. Nothing was started." },
  },
});

export function webhookRoutes(webhooks: Webhooks, limits: RateLimits) {
  const keyOf = (c: Context<Env>) => ({ project: c.var.project, job: c.req.param('name') ?? '' });
  return createRouter()
    .openapi(show, async (c) => c.json(await webhooks.get(keyOf(c)), 200))
    .openapi(create, async (c) => c.json(await webhooks.create(keyOf(c), c.var.caller), 201))
    .openapi(remove, async (c) => c.json(await webhooks.delete(keyOf(c)), 200))
    .openapi(receive, async (c) => {
      const key = c.req.valid('param');
      const body = await c.req.text();
      const deliveryId = await webhooks.verify(key, { body, header: (name) => c.req.header(name) });
      await enforce(c, limits.caller, `webhook:${key.project}/${key.job}`);
      if (c.req.header('x-github-event') === 'ping') return c.body(null, 204);
      return c.json(await webhooks.start(key, deliveryId, body, c.var.trail), 202);
    });
}
