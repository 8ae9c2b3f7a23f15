import {
  amountsSchema,
  retentionChangeSchema,
  retentionLimitsSchema,
  retentionSchema,
} from '../../shared/api/retention.ts';
import { LIMIT_NAMES } from '../../shared/retention.ts';
import { createRouter, json, jsonBody, route } from '../http/routing.ts';
import type { Retention } from './retention.ts';

const tags = ['Retention'];

const show = route('hub', {
  method: 'get',
  path: '/retention',
  operationId: 'retention.show',
  summary: 'Show what the hub stores, and its limits',
  tags,
  responses: { 200: json(retentionSchema, 'The limits, and what is stored.') },
});

const preview = route('hub', {
  method: 'get',
  path: '/retention/preview',
  operationId: 'retention.preview',
  summary: 'Count what other limits would delete now',
  tags,
  request: { query: retentionLimitsSchema },
  responses: { 200: json(amountsSchema, 'What would go. Nothing, unless a limit is lower.') },
});

const change = route('hub', {
  method: 'put',
  path: '/retention',
  operationId: 'retention.change',
  summary: 'Change some of the limits, and delete what is beyond them',
  tags,
  audit: { fields: LIMIT_NAMES },
  request: { body: jsonBody(retentionChangeSchema) },
  responses: { 200: json(retentionSchema, 'The new limits. A long deletion carries on after this answer.') },
});

export function retentionRoutes({ retention }: { retention: Retention }) {
  return createRouter()
    .openapi(show, async (c) => c.json(await retention.show(), 200))
    .openapi(preview, async (c) => c.json(await retention.preview(c.req.valid('query')), 200))
    .openapi(change, async (c) => c.json(await retention.change(c.req.valid('json'), c.var.trail), 200));
}
