import { z } from 'zod';
import { flagSchema, pageOf, pageQuerySchema } from '../../shared/api/fields.ts';
import { memberSchema, newProjectSchema, projectSchema, roleSchema } from '../../shared/api/identity.ts';
import { createRouter, json, jsonBody, route } from '../http/routing.ts';
import type { Projects } from './projects.ts';

const tags = ['Projects'];
const params = z.object({ project: z.string() });
const memberParams = params.extend({ username: z.string() });

const list = route(
  { right: 'read:project', in: 'each' },
  {
    method: 'get',
    path: '/projects',
    operationId: 'project.list',
    summary: 'List your projects',
    tags,
    request: { query: pageQuerySchema },
    responses: { 200: json(pageOf(projectSchema), 'A page of projects.') },
  },
);

const create = route('hub', {
  method: 'post',
  path: '/projects',
  operationId: 'project.create',
  summary: 'Make a project',
  tags,
  audit: { fields: ['name'] },
  request: { body: jsonBody(newProjectSchema) },
  responses: { 201: json(projectSchema, 'The project.') },
});

const remove = route('hub', {
  method: 'delete',
  path: '/projects/{project}',
  operationId: 'project.delete',
  summary: 'Delete a project',
  tags,
  request: {
    params,
    query: z.strictObject({ force: flagSchema.default(false).describe('With its runs, jobs and secrets.') }),
  },
  responses: { 200: json(projectSchema, 'The project as it was.') },
});

const members = route(
  { right: 'read:project', in: 'path' },
  {
    method: 'get',
    path: '/projects/{project}/members',
    operationId: 'member.list',
    summary: 'List who has a role in a project',
    tags,
    request: { params, query: pageQuerySchema },
    responses: { 200: json(pageOf(memberSchema), 'A page of members.') },
  },
);

const grant = route(
  { right: 'admin:project', in: 'path' },
  {
    method: 'put',
    path: '/projects/{project}/members/{username}',
    operationId: 'member.grant',
    summary: 'Give a user a role',
    tags,
    audit: { fields: ['role'] },
    request: { params: memberParams, body: jsonBody(z.strictObject({ role: roleSchema })) },
    responses: { 200: json(memberSchema, 'The member.') },
  },
);

const revoke = route(
  { right: 'admin:project', in: 'path' },
  {
    method: 'delete',
    path: '/projects/{project}/members/{username}',
    operationId: 'member.revoke',
    summary: "Take a user's role away",
    tags,
    request: { params: memberParams },
    responses: { 200: json(memberSchema, 'The member as they were.') },
  },
);

export function projectRoutes(projects: Projects) {
  return createRouter()
    .openapi(list, async (c) => c.json(await projects.list(c.var.caller, c.req.valid('query')), 200))
    .openapi(create, async (c) => {
      const { name, description } = c.req.valid('json');
      c.var.trail.note({ target: name });
      return c.json(await projects.create(name, description), 201);
    })
    .openapi(remove, async (c) =>
      c.json(await projects.delete(c.req.param('project'), c.req.valid('query').force), 200),
    )
    .openapi(members, async (c) => c.json(await projects.members(c.var.project, c.req.valid('query')), 200))
    .openapi(grant, async (c) =>
      c.json(await projects.grant(c.var.project, c.req.param('username'), c.req.valid('json').role), 200),
    )
    .openapi(revoke, async (c) => c.json(await projects.revoke(c.var.project, c.req.param('username')), 200));
}
