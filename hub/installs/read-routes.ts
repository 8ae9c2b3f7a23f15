import { z } from 'zod';
import { pageOf } from '../../shared/api/fields.ts';
import {
  actionsQuerySchema,
  inProjectSchema,
  installActionSchema,
  installDetailsSchema,
  installSchema,
  installSummarySchema,
  installsQuerySchema,
  installWaitSchema,
} from '../../shared/api/installs.ts';
import { createRouter, json, route } from '../http/routing.ts';
import { whileAllowed } from '../http/streaming.ts';
import type { Services } from '../services.ts';

const tags = ['Apps'];
const EACH = { right: 'read:installs', in: 'each' } as const;
const params = z.object({ id: z.string() });

const list = route(EACH, {
  method: 'get',
  path: '/installs',
  operationId: 'install.list',
  summary: 'List the apps on servers',
  tags,
  request: { query: installsQuerySchema },
  responses: { 200: json(pageOf(installSchema), 'A page of installs, by name.') },
});

const show = route(
  { right: 'read:installs', in: 'query', orOf: 'installs' },
  {
    method: 'get',
    path: '/installs/{id}',
    operationId: 'install.show',
    summary: 'Show an app on a server',
    tags,
    request: { params, query: installWaitSchema },
    responses: { 200: json(installDetailsSchema, 'The install.') },
  },
);

const listActions = route(EACH, {
  method: 'get',
  path: '/install-actions',
  operationId: 'install.action.list',
  summary: 'List what has been done to apps',
  tags,
  request: { query: actionsQuerySchema },
  responses: { 200: json(pageOf(installActionSchema), 'A page of actions, the newest first.') },
});

const showAction = route(
  { right: 'read:installs', in: 'query', orOf: 'installActions' },
  {
    method: 'get',
    path: '/install-actions/{id}',
    operationId: 'install.action.show',
    summary: 'Show one action, with its steps',
    tags,
    request: { params, query: inProjectSchema },
    responses: { 200: json(installActionSchema, 'The action.') },
  },
);

const summary = route(EACH, {
  method: 'get',
  path: '/install-summary',
  operationId: 'install.summary',
  summary: 'Count templates and installs, and show the latest actions',
  tags,
  request: { query: inProjectSchema },
  responses: { 200: json(installSummarySchema, 'The summary.') },
});

export function installReadRoutes(parts: Pick<Services, 'installViews' | 'installHistory'>) {
  const { installViews: views, installHistory: history } = parts;
  return createRouter()
    .openapi(list, async (c) => c.json(await views.list(c.var.caller, c.req.valid('query')), 200))
    .openapi(show, async (c) => {
      const { caller, project } = c.var;
      const installId = c.req.param('id');
      const { wait } = c.req.valid('query');
      if (wait > 0) await whileAllowed(c, (signal) => views.settled(project, { installId }, wait, signal));
      return c.json(await views.show(caller, project, installId), 200);
    })
    .openapi(listActions, async (c) => c.json(await history.list(c.var.caller, c.req.valid('query')), 200))
    .openapi(showAction, async (c) => c.json(await history.show(c.var.project, c.req.param('id')), 200))
    .openapi(summary, async (c) =>
      c.json(await history.summary(c.var.caller, c.req.valid('query').project), 200),
    );
}
