import { z } from 'zod';
import { pageOf, pageQuerySchema } from '../../shared/api/fields.ts';
import { newUserSchema, userChangeSchema, userSchema } from '../../shared/api/identity.ts';
import { createRouter, json, jsonBody, route } from '../http/routing.ts';
import type { Users } from './users.ts';

const tags = ['Users'];
const params = z.object({ username: z.string() });

const list = route('hub', {
  method: 'get',
  path: '/users',
  operationId: 'user.list',
  summary: 'List users',
  tags,
  request: { query: pageQuerySchema },
  responses: { 200: json(pageOf(userSchema), 'A page of users.') },
});

const create = route('hub', {
  method: 'post',
  path: '/users',
  operationId: 'user.create',
  summary: 'Add a user, with no rights unless as a hub admin',
  tags,
  audit: { fields: ['username', 'email', 'isAdmin'] },
  request: { body: jsonBody(newUserSchema) },
  responses: { 201: json(userSchema, 'The user.') },
});

const change = route('hub', {
  method: 'patch',
  path: '/users/{username}',
  operationId: 'user.change',
  summary: "Promote, disable, or set a user's password",
  tags,
  audit: { fields: ['isAdmin', 'isActive'] },
  request: { params, body: jsonBody(userChangeSchema) },
  responses: { 200: json(userSchema, 'The user as they are now.') },
});

const remove = route('hub', {
  method: 'delete',
  path: '/users/{username}',
  operationId: 'user.delete',
  summary: 'Delete a user, with their keys and secrets',
  tags,
  request: { params },
  responses: { 200: json(userSchema, 'The user as they were.') },
});

export function userRoutes(users: Users) {
  return createRouter()
    .openapi(list, async (c) => c.json(await users.list(c.req.valid('query')), 200))
    .openapi(create, async (c) => {
      c.var.trail.note({ target: c.req.valid('json').username });
      return c.json(await users.create(c.req.valid('json')), 201);
    })
    .openapi(change, async (c) => {
      if (c.req.valid('json').password) c.var.trail.note({ details: { newPassword: true } });
      return c.json(await users.change(c.req.param('username'), c.req.valid('json')), 200);
    })
    .openapi(remove, async (c) => c.json(await users.delete(c.req.param('username')), 200));
}
