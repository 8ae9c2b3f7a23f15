import { z } from 'zod';
import { certificateRequestSchema, certificateSchema, issuedSchema } from '../../shared/api/certificates.ts';
import { createRouter, json, jsonBody, route } from '../http/routing.ts';
import type { Certificates } from './certificates.ts';

const tags = ['Certificates'];
const params = z.object({ domain: z.string() });

const list = route('hub', {
  method: 'get',
  path: '/certificates',
  operationId: 'certificate.list',
  summary: "List the hub's certificates",
  tags,
  responses: {
    200: json(z.object({ certificates: z.array(certificateSchema), count: z.int() }), 'All of them.'),
  },
});

const suggest = route('hub', {
  method: 'get',
  path: '/certificates/suggest',
  operationId: 'certificate.suggest',
  summary: "The names and addresses of the hub's machine",
  tags,
  responses: {
    200: json(
      z.object({ suggestions: z.array(z.string()), count: z.int() }),
      'Candidates for a certificate.',
    ),
  },
});

const generate = route('hub', {
  method: 'post',
  path: '/certificates/generate',
  operationId: 'certificate.generate',
  summary: "Issue a certificate from the hub's own authority",
  tags,
  audit: { fields: ['domains'] },
  request: { body: jsonBody(certificateRequestSchema) },
  responses: { 200: json(issuedSchema, 'The certificate.') },
});

const show = route('hub', {
  method: 'get',
  path: '/certificates/{domain}',
  operationId: 'certificate.show',
  summary: 'Show a certificate',
  tags,
  request: { params },
  responses: { 200: json(certificateSchema, 'The certificate.') },
});

const renew = route('hub', {
  method: 'post',
  path: '/certificates/{domain}/renew',
  operationId: 'certificate.renew',
  summary: 'Issue a certificate again, or read your own from its files again',
  tags,
  request: { params },
  responses: { 200: json(issuedSchema, 'The new certificate.') },
});

const remove = route('hub', {
  method: 'delete',
  path: '/certificates/{domain}',
  operationId: 'certificate.delete',
  summary: 'Delete a generated certificate',
  tags,
  request: { params },
  responses: { 200: json(certificateSchema, 'The certificate as it was.') },
});

export function certificateRoutes(service: Certificates) {
  return createRouter()
    .openapi(list, async (c) => {
      const certificates = await service.list();
      return c.json({ certificates, count: certificates.length }, 200);
    })
    .openapi(suggest, (c) => {
      const suggestions = service.suggestions();
      return c.json({ suggestions, count: suggestions.length }, 200);
    })
    .openapi(generate, async (c) => c.json(await service.generate(c.req.valid('json').domains), 200))
    .openapi(show, async (c) => c.json(await service.get(c.req.param('domain')), 200))
    .openapi(renew, async (c) => c.json(await service.renew(c.req.param('domain')), 200))
    .openapi(remove, async (c) => c.json(await service.delete(c.req.param('domain')), 200));
}
