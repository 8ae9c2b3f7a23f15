import { z } from 'zod';
import { flagSchema, pageOf, pageQuerySchema } from '../../shared/api/fields.ts';
import { apiKeyRequestSchema, apiKeySchema, newApiKeySchema } from '../../shared/api/identity.ts';
import { createRouter, json, jsonBody, route } from '../http/routing.ts';
import type { ApiKeys } from './api-keys.ts';

const tags = ['API keys'];
const params = z.object({ id: z.string() });

const list = route('person', {
  method: 'get',
  path: '/apikeys',
  operationId: 'key.list',
  summary: "List your API keys, or as a hub admin everyone's",
  tags,
  request: { query: pageQuerySchema },
  responses: { 200: json(pageOf(apiKeySchema), 'A page of keys.') },
});

const create = route('person', {
  method: 'post',
  path: '/apikeys',
  operationId: 'key.create',
  summary: 'Make an API key that acts for you',
  tags,
  audit: { fields: ['name', 'scopes', 'project', 'test'] },
  request: { body: jsonBody(apiKeyRequestSchema) },
  responses: { 201: json(newApiKeySchema, 'The key.') },
});

const show = route('person', {
  method: 'get',
  path: '/apikeys/{id}',
  operationId: 'key.show',
  summary: 'Show an API key',
  tags,
  request: { params },
  responses: { 200: json(apiKeySchema, 'The key, without its value.') },
});

const revoke = route('person', {
  method: 'delete',
  path: '/apikeys/{id}',
  operationId: 'key.revoke',
  summary: 'Revoke an API key',
  tags,
  request: {
    params,
    query: z.strictObject({ permanent: flagSchema.default(false).describe('Take it off the list too.') }),
  },
  responses: { 200: json(apiKeySchema, 'The revoked key.') },
});

export function keyRoutes(keys: ApiKeys) {
  return createRouter()
    .openapi(list, async (c) => c.json(await keys.list(c.var.caller, c.req.valid('query')), 200))
    .openapi(create, async (c) => {
      const key = await keys.create(c.req.valid('json'), c.var.caller);
      c.var.trail.note({ target: key.id });
      return c.json(key, 201);
    })
    .openapi(show, async (c) => c.json(await keys.get(c.var.caller, c.req.param('id')), 200))
    .openapi(revoke, async (c) =>
      c.json(await keys.revoke(c.var.caller, c.req.param('id'), c.req.valid('query').permanent), 200),
    );
}
