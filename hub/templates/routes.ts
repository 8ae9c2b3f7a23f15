import { z } from 'zod';
import { pageOf } from '../../shared/api/fields.ts';
import { jobTemplateQuerySchema, jobTemplateSchema } from '../../shared/api/templates.ts';
import { createRouter, json, route } from '../http/routing.ts';
import type { Services } from '../services.ts';
import { listTemplates, requireTemplate } from './catalog.ts';

const tags = ['Job templates'];
const READ = { right: 'read:jobs', in: 'each' } as const;

const list = route(READ, {
  method: 'get',
  path: '/job-templates',
  operationId: 'jobTemplate.list',
  summary: 'List the ready-made jobs',
  tags,
  request: { query: jobTemplateQuerySchema },
  responses: { 200: json(pageOf(jobTemplateSchema), 'A page of templates.') },
});

const show = route(READ, {
  method: 'get',
  path: '/job-templates/{name}',
  operationId: 'jobTemplate.show',
  summary: 'Show a ready-made job',
  tags,
  request: { params: z.object({ name: z.string() }) },
  responses: { 200: json(jobTemplateSchema, 'The template.') },
});

export function templateRoutes(_parts: Pick<Services, 'db'>) {
  return createRouter()
    .openapi(list, (c) => c.json(listTemplates(c.req.valid('query')), 200))
    .openapi(show, (c) => c.json(requireTemplate(c.req.param('name')), 200));
}
