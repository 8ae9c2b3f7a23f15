import type { Context } from 'hono';
import { z } from 'zod';
import { pageOf, variableNameSchema } from '../../shared/api/fields.ts';
import { secretQuerySchema, secretRequestSchema, secretSchema } from '../../shared/api/secrets.ts';
import type { Db } from '../db/schema.ts';
import { requireServer } from '../fleet/servers.ts';
import { createRouter, type Env, json, jsonBody, route } from '../http/routing.ts';
import type { Access } from '../identity/access.ts';
import { requireUserId } from '../identity/caller.ts';
import type { KeyFile } from './key-file.ts';
import type { Owner, Secrets } from './secrets.ts';

const tags = ['Secrets'];
const named = z.object({ name: variableNameSchema });

const list = route(
  { right: 'read:secrets', in: 'each' },
  {
    method: 'get',
    path: '/secrets',
    operationId: 'secret.list',
    summary: 'List secrets, without their values',
    tags,
    request: { query: secretQuerySchema },
    responses: { 200: json(pageOf(secretSchema), 'A page of secrets.') },
  },
);

const rotateKey = route('hub', {
  method: 'post',
  path: '/encryption-key/rotate',
  operationId: 'encryptionKey.rotate',
  summary: 'Encrypt everything again under a new key',
  tags,
  responses: {
    200: json(z.object({ keyId: z.string(), resealed: z.int() }), 'The new key is in the key file.'),
  },
});

export function secretRoutes(db: Db, secrets: Secrets, keyFile: KeyFile) {
  /** The same two routes for each kind of owner. */
  const scoped = <const Path extends string>(
    scope: Owner['scope'],
    access: Access,
    [path, params]: [Path, z.ZodObject],
    ownerOf: (c: Context<Env>) => Omit<Owner, 'scope'> | Promise<Omit<Owner, 'scope'>>,
  ) => {
    const set = route(access, {
      method: 'put',
      path,
      operationId: `secret.${scope}.set`,
      summary: `Set a secret of the ${scope}`,
      tags,
      audit: { fields: ['delivery', 'reference'] },
      request: { params, body: jsonBody(secretRequestSchema) },
      responses: { 200: json(secretSchema, 'The secret, without its value.') },
    });
    const remove = route(access, {
      method: 'delete',
      path,
      operationId: `secret.${scope}.delete`,
      summary: `Delete a secret of the ${scope}`,
      tags,
      request: { params },
      responses: { 200: json(secretSchema, 'The secret as it was.') },
    });
    const nameOf = (c: Context<Env>): string => c.req.param('name') ?? '';
    return createRouter()
      .openapi(set, async (c) =>
        c.json(
          await secrets.set({ scope, ...(await ownerOf(c)) }, nameOf(c), c.req.valid('json'), c.var.caller),
          200,
        ),
      )
      .openapi(remove, async (c) =>
        c.json(await secrets.delete({ scope, ...(await ownerOf(c)) }, nameOf(c)), 200),
      );
  };

  const ofHub = scoped('hub', 'hub', ['/secrets/{name}', named], () => ({ ownerId: '', owner: null }));
  const ofProject = scoped(
    'project',
    { right: 'write:secrets', in: 'path' },
    ['/projects/{project}/secrets/{name}', named.extend({ project: z.string() })],
    ({ var: { project } }) => ({ ownerId: project, owner: project }),
  );
  const ofServer = scoped(
    'server',
    'hub',
    ['/servers/{server}/secrets/{name}', named.extend({ server: z.string() })],
    async (c) => {
      const { id, name } = await requireServer(db, c.req.param('server') ?? '');
      return { ownerId: id, owner: name };
    },
  );
  const ofUser = scoped('user', 'person', ['/users/me/secrets/{name}', named], ({ var: { caller } }) => ({
    ownerId: requireUserId(caller),
    owner: caller.name,
  }));

  return createRouter()
    .openapi(list, async (c) => c.json(await secrets.list(c.var.caller, c.req.valid('query')), 200))
    .openapi(rotateKey, async (c) => c.json(await keyFile.rotate(), 200))
    .route('/', ofHub)
    .route('/', ofProject)
    .route('/', ofServer)
    .route('/', ofUser);
}
