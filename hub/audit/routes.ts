import { pageOf } from '../../shared/api/fields.ts';
import { auditEntrySchema, auditQuerySchema } from '../../shared/api/identity.ts';
import { forbidden } from '../api-error.ts';
import type { Db } from '../db/schema.ts';
import { createRouter, json, route } from '../http/routing.ts';
import { projectsWith } from '../identity/caller.ts';
import { listAudit } from './audit-log.ts';

const list = route(
  { right: 'admin:project', in: 'each' },
  {
    method: 'get',
    path: '/audit-logs',
    operationId: 'audit.list',
    summary: 'List changes, runs, sign-ins and refusals, newest first',
    tags: ['Audit'],
    request: { query: auditQuerySchema },
    responses: { 200: json(pageOf(auditEntrySchema), 'A page of entries.') },
  },
);

export function auditRoutes(db: Db) {
  return createRouter().openapi(list, async (c) => {
    // An empty list would read as "nothing has happened".
    if (projectsWith(c.var.caller, 'admin:project').length === 0)
      throw forbidden('The audit log is for the admins of a project or of the hub.');
    return c.json(await listAudit(db, c.var.caller, c.req.valid('query')), 200);
  });
}
