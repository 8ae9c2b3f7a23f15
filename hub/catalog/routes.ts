import { z } from 'zod';
import {
  catalogDetailsSchema,
  catalogEntrySchema,
  catalogFileSchema,
  catalogQuerySchema,
  detectionQuerySchema,
  detectionSchema,
} from '../../shared/api/catalog.ts';
import { pageOf } from '../../shared/api/fields.ts';
import { projectQuerySchema } from '../../shared/api/jobs.ts';
import { toPage } from '../http/paging.ts';
import { createRouter, json, jsonBody, route } from '../http/routing.ts';
import type { Services } from '../services.ts';
import { detect } from './detection.ts';
import { matches } from './search.ts';
import { removeTemplate, saveTemplate } from './store.ts';
import { detailsOf, entryOf } from './views.ts';

const tags = ['Catalogue'];
const READ = { right: 'read:installs', in: 'query' } as const;
const WRITE = { right: 'write:installs', in: 'query' } as const;
const oneTemplate = { params: z.object({ id: z.string().max(200) }), query: projectQuerySchema };

const list = route(READ, {
  method: 'get',
  path: '/catalog',
  operationId: 'catalog.list',
  summary: 'List or search the apps that a project can install',
  tags,
  request: { query: catalogQuerySchema },
  responses: { 200: json(pageOf(catalogEntrySchema), 'A page of apps, by id.') },
});

const show = route(READ, {
  method: 'get',
  path: '/catalog/{id}',
  operationId: 'catalog.show',
  summary: "Show an app's template, with each method's settings",
  tags,
  request: oneTemplate,
  responses: { 200: json(catalogDetailsSchema, 'The template.') },
});

const add = route(WRITE, {
  method: 'post',
  path: '/catalog',
  operationId: 'catalog.add',
  summary: "Add a template to a project's catalogue, or replace it",
  description: "One with a shipped template's id takes its place in this project.",
  tags,
  audit: { byHandler: true },
  request: { query: projectQuerySchema, body: jsonBody(catalogFileSchema) },
  responses: {
    200: json(catalogDetailsSchema, "It has replaced one of the project's own."),
    201: json(catalogDetailsSchema, 'The template.'),
  },
});

const remove = route(WRITE, {
  method: 'delete',
  path: '/catalog/{id}',
  operationId: 'catalog.remove',
  summary: "Remove a project's own template. What was installed from it stays",
  tags,
  audit: { byHandler: true },
  request: oneTemplate,
  responses: { 200: json(catalogDetailsSchema, 'The template as it was.') },
});

const detection = route(WRITE, {
  method: 'get',
  path: '/catalog/{id}/detection',
  operationId: 'catalog.detect',
  summary: 'Look for an app on a server, whoever installed it',
  tags,
  request: { ...oneTemplate, query: detectionQuerySchema },
  responses: { 200: json(detectionSchema, "What each of the template's checks found.") },
});

export function catalogRoutes(parts: Pick<Services, 'db' | 'catalog' | 'engines'>) {
  const { db, catalog } = parts;
  return createRouter()
    .openapi(list, async (c) => {
      const { limit, cursor = '', ...filter } = c.req.valid('query');
      const all = await catalog.all(c.var.project);
      const found = all.filter(({ template }) => template.id > cursor && matches(template, filter));
      const page = toPage(found, limit, ({ template }) => template.id, entryOf);
      return c.json(page, 200);
    })
    .openapi(show, async (c) =>
      c.json(detailsOf(await catalog.require(c.var.project, c.req.valid('param').id)), 200),
    )
    .openapi(add, async (c) => {
      const { found, isNew } = await saveTemplate(db, c.req.valid('json').text, c.var);
      return isNew ? c.json(detailsOf(found), 201) : c.json(detailsOf(found), 200);
    })
    .openapi(remove, async (c) =>
      c.json(detailsOf(await removeTemplate(parts, c.req.valid('param').id, c.var)), 200),
    )
    .openapi(detection, async (c) => {
      const found = await catalog.require(c.var.project, c.req.valid('param').id);
      return c.json(await detect(parts, found, c.req.valid('query').server, c.var), 200);
    });
}
