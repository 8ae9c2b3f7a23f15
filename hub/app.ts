import type { MiddlewareHandler } from 'hono';
import type { Logger } from 'pino';
import type { HubAddress } from '../shared/hub-address.ts';
import { VERSION } from '../shared/version.ts';
import { notFound } from './api-error.ts';
import { readSetting } from './db/settings.ts';
import { enrolmentRoutes } from './fleet/enrolment-routes.ts';
import type { Installer } from './fleet/installer.ts';
import { serverRoutes } from './fleet/server-routes.ts';
import { limitBody, requireJson } from './http/bodies.ts';
import { errorResponse, handleErrors } from './http/errors.ts';
import { healthRoutes } from './http/health.ts';
import { createRouter, route } from './http/routing.ts';
import { gate } from './identity/gate.ts';
import { outputRoutes } from './runs/output/routes.ts';
import { runRoutes } from './runs/routes.ts';
import type { Services } from './services.ts';

const API_VERSION = '1';

export interface AppParts extends Services {
  adminToken: string;
  installer: Installer;
  /** Where other machines find this hub. */
  publicAddress(): HubAddress;
}

const describeApi = route('admin', {
  method: 'get',
  path: '/api/v1/openapi.json',
  summary: 'This document',
  tags: ['Health'],
  responses: { 200: { description: 'OpenAPI 3.1.' } },
});

/** The hub's HTTP API, as a plain fetch handler. */
export function createApp(parts: AppParts) {
  const { db, log, enrolment, watchers } = parts;
  const app = createRouter();
  const checkJoinToken = async (token: string): Promise<string> => (await enrolment.checkToken(token)).id;
  app.use(
    logAndLabel(log),
    gate(app, { adminToken: parts.adminToken, checkJoinToken }),
    requireJson,
    limitBody,
  );
  app.onError(handleErrors(log));
  app.notFound((c) =>
    errorResponse(c, notFound(`There is no route ${c.req.method} ${c.req.path}. See /api/v1/openapi.json`)),
  );

  const registry = app.openAPIRegistry;
  registry.registerComponent('securitySchemes', 'bearer', { type: 'http', scheme: 'bearer' });
  registry.registerComponent('securitySchemes', 'apiKey', {
    type: 'apiKey',
    in: 'header',
    name: 'X-API-Key',
  });
  app.openapi(describeApi, (c) =>
    c.json(
      app.getOpenAPI31Document({
        openapi: '3.1.0',
        info: { title: 'Drover', version: VERSION },
        servers: [{ url: parts.publicAddress().url }],
      }),
    ),
  );

  const health = {
    checkDatabase: () => readSetting(db, 'encryptionKeyId'),
    isAcceptingWork: () => !watchers.trouble,
  };
  return app
    .route('/', healthRoutes(health))
    .route('/api/v1', serverRoutes(parts.servers))
    .route('/api/v1', enrolmentRoutes(enrolment, parts.installer, parts.publicAddress))
    .route('/api/v1', runRoutes(parts.commands, parts.history, parts.retention))
    .route('/api/v1', outputRoutes(db, parts.stored, parts.feeds, watchers));
}

function logAndLabel(log: Logger): MiddlewareHandler {
  return async (c, next) => {
    const startedAt = performance.now();
    c.header('X-API-Version', API_VERSION);
    c.header('X-Content-Type-Options', 'nosniff');
    await next();
    const { method, path } = c.req;
    const entry = { method, path, status: c.res.status, ms: Math.round(performance.now() - startedAt) };
    log[method === 'GET' && c.res.status < 400 ? 'debug' : 'info'](entry, 'request');
  };
}
