import { z } from 'zod';
import { pageOf, projectNameSchema } from '../../shared/api/fields.ts';
import { appliedSchema, applyRequestSchema, jobQuerySchema, jobSchema } from '../../shared/api/jobs.ts';
import { createRouter, json, jsonBody, route } from '../http/routing.ts';
import type { Jobs } from './jobs.ts';

const tags = ['Jobs'];
const one = {
  params: z.object({ name: z.string() }),
  query: z.strictObject({ project: projectNameSchema.optional() }),
};

const list = route(
  { right: 'read:jobs', in: 'each' },
  {
    method: 'get',
    path: '/jobs',
    operationId: 'job.list',
    summary: 'List jobs',
    tags,
    request: { query: jobQuerySchema },
    responses: { 200: json(pageOf(jobSchema), 'A page of jobs.') },
  },
);

const show = route(
  { right: 'read:jobs', in: 'query' },
  {
    method: 'get',
    path: '/jobs/{name}',
    operationId: 'job.show',
    summary: 'Show a job',
    tags,
    request: one,
    responses: { 200: json(jobSchema, 'The job.') },
  },
);

const apply = route(
  { right: 'write:jobs', in: 'body', plans: true },
  {
    method: 'post',
    path: '/apply',
    operationId: 'job.apply',
    summary: 'Create or change jobs: all of them, or none',
    tags,
    request: { body: jsonBody(applyRequestSchema) },
    responses: { 200: json(appliedSchema, 'What changed, or would.') },
  },
);

const remove = route(
  { right: 'write:jobs', in: 'query' },
  {
    method: 'delete',
    path: '/jobs/{name}',
    operationId: 'job.delete',
    summary: 'Delete a job. Its runs stay',
    tags,
    request: one,
    responses: { 200: json(jobSchema, 'The job as it was.') },
  },
);

export function jobRoutes(jobs: Jobs) {
  return createRouter()
    .openapi(list, async (c) => c.json(await jobs.list(c.var.caller, c.req.valid('query')), 200))
    .openapi(show, async (c) => c.json(await jobs.get(c.var.project, c.req.param('name')), 200))
    .openapi(apply, async (c) => {
      const { jobs: definitions, dryRun } = c.req.valid('json');
      const { jobs: written } = await c.req.json<{ jobs: object[] }>();
      const submitted = definitions.map((definition, index) => ({
        definition,
        written: written[index] ?? {},
      }));
      const applied = await jobs.apply(c.var.project, submitted, c.var.caller, dryRun);
      c.var.trail.note({
        details: { dryRun, jobs: applied.jobs.filter(({ change }) => change !== 'unchanged') },
      });
      return c.json(applied, 200);
    })
    .openapi(remove, async (c) => c.json(await jobs.delete(c.var.project, c.req.param('name')), 200));
}
