import { z } from 'zod';
import { pageOf, pageQuerySchema } from '../../shared/api/fields.ts';
import {
  joinTokenRequestSchema,
  joinTokenSchema,
  newJoinTokenSchema,
  registrationRequestSchema,
  registrationSchema,
} from '../../shared/api/servers.ts';
import type { HubAddress } from '../../shared/hub-address.ts';
import { formatJoinToken } from '../../shared/join-token.ts';
import { createRouter, json, jsonBody, route } from '../http/routing.ts';
import { presentedToken } from '../identity/tokens.ts';
import type { Enrolment } from './enrolment.ts';
import type { Installer } from './installer.ts';

const tags = ['Joining'];

const createToken = route('hub', {
  method: 'post',
  path: '/join-tokens',
  operationId: 'joinToken.create',
  audit: { fields: ['uses', 'ttl', 'labels', 'projects'] },
  summary: 'Make a join token, and the line to paste on a server',
  tags,
  request: { body: jsonBody(joinTokenRequestSchema) },
  responses: { 201: json(newJoinTokenSchema, 'The token.') },
});

const listTokens = route('hub', {
  method: 'get',
  path: '/join-tokens',
  operationId: 'joinToken.list',
  summary: 'List the join tokens that can still be used',
  tags,
  request: { query: pageQuerySchema },
  responses: { 200: json(pageOf(joinTokenSchema), 'A page of tokens.') },
});

const revokeToken = route('hub', {
  method: 'delete',
  path: '/join-tokens/{id}',
  operationId: 'joinToken.revoke',
  summary: 'Revoke a join token',
  tags,
  request: { params: z.object({ id: z.string() }) },
  responses: { 200: json(joinTokenSchema, 'The revoked token.') },
});

const register = route('join', {
  method: 'post',
  path: '/agents',
  operationId: 'server.register',
  audit: { fields: ['name', 'labels'] },
  summary: "Swap a join token for an agent's own secret",
  tags,
  request: { body: jsonBody(registrationRequestSchema) },
  responses: { 201: json(registrationSchema, 'The credentials. They are shown only here.') },
});

const script = route('join', {
  method: 'get',
  path: '/agents/install.sh',
  operationId: 'agent.script',
  summary: 'Download the install script',
  tags,
  responses: { 200: { description: 'A POSIX shell script.' } },
});

const bundle = route('join', {
  method: 'get',
  path: '/agents/bundle',
  operationId: 'agent.bundle',
  summary: 'Download the agent',
  tags,
  responses: { 200: { description: 'One JavaScript file. `X-Checksum-Sha256` holds its checksum.' } },
});

export function enrolmentRoutes(enrolment: Enrolment, installer: Installer, address: HubAddress) {
  return createRouter()
    .openapi(createToken, async (c) => {
      const { url, ca } = address;
      const { info, secret } = await enrolment.createToken(c.req.valid('json'));
      c.var.trail.note({ target: info.id });
      const token = formatJoinToken({ secret, ca });
      return c.json({ ...info, token, command: installer.line(url, token), hubUrl: url }, 201);
    })
    .openapi(listTokens, async (c) => c.json(await enrolment.listTokens(c.req.valid('query')), 200))
    .openapi(revokeToken, async (c) => c.json(await enrolment.revokeToken(c.req.param('id')), 200))
    .openapi(register, async (c) =>
      c.json(await enrolment.register(presentedToken(c) ?? '', c.req.valid('json')), 201),
    )
    .openapi(script, (c) => c.text(installer.script))
    .openapi(bundle, (c) =>
      c.body(installer.bundle, 200, {
        'Content-Type': 'text/javascript',
        'X-Checksum-Sha256': installer.bundleSha256,
      }),
    );
}
