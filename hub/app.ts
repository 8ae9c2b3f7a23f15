import type { MiddlewareHandler } from 'hono';
import { getPath } from 'hono/utils/url';
import type { Logger } from 'pino';
import { VERSION } from '../shared/version.ts';
import { budgetRoutes } from './ai/accounting/budget-routes.ts';
import { costRoutes } from './ai/accounting/cost-routes.ts';
import { priceRoutes } from './ai/accounting/price-routes.ts';
import { serviceAccountRoutes } from './ai/identity/routes.ts';
import { cloudTokenRoutes } from './ai/identity/token-routes.ts';
import { cliRoutes } from './ai/profiles/clis/routes.ts';
import { profileRoutes } from './ai/profiles/routes.ts';
import { promptRoutes } from './ai/prompts/routes.ts';
import { sandboxRoutes } from './ai/sandboxes/routes.ts';
import { transcriptRoutes } from './ai/transcript/routes.ts';
import { workRoutes } from './ai/work/routes.ts';
import { alertRoutes } from './alerts/routes.ts';
import { notFound } from './api-error.ts';
import { recordRequests } from './audit/record-requests.ts';
import { auditRoutes } from './audit/routes.ts';
import { catalogRoutes } from './catalog/routes.ts';
import { exportRoutes } from './containers/export/routes.ts';
import { containerRoutes } from './containers/routes.ts';
import { readSetting } from './db/settings.ts';
import { environmentRoutes } from './environments/routes.ts';
import { environmentTemplateRoutes } from './environments/template-routes.ts';
import { enrolmentRoutes } from './fleet/enrolment-routes.ts';
import type { Installer } from './fleet/installer.ts';
import { serverRoutes } from './fleet/server-routes.ts';
import { limitBody, requireJson } from './http/bodies.ts';
import { type Proxies, withoutBasePath } from './http/client.ts';
import { errorResponse, handleErrors } from './http/errors.ts';
import { healthRoutes } from './http/health.ts';
import { createRouter, type Env, route } from './http/routing.ts';
import { authRoutes } from './identity/auth-routes.ts';
import { deviceRoutes } from './identity/device-routes.ts';
import { admit, authenticate, findPolicy } from './identity/gate.ts';
import { keyRoutes } from './identity/key-routes.ts';
import { pageRoutes } from './identity/pages/routes.ts';
import { ssoRoutes } from './identity/sso/routes.ts';
import { userRoutes } from './identity/user-routes.ts';
import { imageCacheRoutes } from './images/cache-routes.ts';
import { registryRoutes } from './images/registry-routes.ts';
import { imageRoutes } from './images/routes.ts';
import { installReadRoutes } from './installs/read-routes.ts';
import { installRoutes } from './installs/routes.ts';
import { taskFileRoutes } from './jobs/file-routes.ts';
import { jobRoutes } from './jobs/routes.ts';
import { webhookRoutes } from './jobs/webhook-routes.ts';
import { announceRequests } from './live/changes.ts';
import { liveRoutes } from './live/routes.ts';
import { metricRoutes } from './metrics/routes.ts';
import { projectRoutes } from './projects/routes.ts';
import { remoteRoutes } from './remote/routes.ts';
import { artifactRoutes } from './runs/artifacts/routes.ts';
import { lineRoutes } from './runs/output/line-routes.ts';
import { outputRoutes } from './runs/output/routes.ts';
import { reportRoutes } from './runs/report-routes.ts';
import { retentionRoutes } from './runs/retention-routes.ts';
import { runRoutes } from './runs/routes.ts';
import { taskRoutes } from './runs/task-routes.ts';
import { scheduleRoutes } from './schedules/routes.ts';
import { searchRoutes } from './search/routes.ts';
import { secretRoutes } from './secrets/routes.ts';
import type { Services } from './services.ts';
import type { WebBundle } from './site/bundle.ts';
import { missingPage, routedPath, siteRoutes } from './site/routes.ts';
import { handoverRoutes } from './ssh/handover-routes.ts';
import { sshRoutes } from './ssh/routes.ts';
import { templateRoutes } from './templates/routes.ts';
import type { Certificates } from './tls/certificates.ts';
import { certificateRoutes } from './tls/routes.ts';
import { toolboxRoutes } from './toolbox/routes.ts';
import { workloadRoutes } from './workloads/routes.ts';

const API_VERSION = '1';

export interface AppParts extends Services {
  installer: Installer;
  certificates: Certificates;
  proxies: Proxies;
  web: WebBundle;
}

/** What the web app's client is typed from. */
export type App = ReturnType<typeof createApp>;

const describeApi = route('caller', {
  method: 'get',
  path: '/api/v1/openapi.json',
  operationId: 'api.describe',
  summary: 'This document',
  tags: ['Health'],
  responses: { 200: { description: 'OpenAPI 3.1.' } },
});

/** The hub's HTTP API, as a plain fetch handler. */
export function createApp(parts: AppParts) {
  const { db, log, watchers, publicAddress } = parts;
  const publicUrl = new URL(publicAddress.url);
  const app = createRouter({
    getPath: (request) => routedPath(withoutBasePath(getPath(request), publicUrl)),
  });
  app.use(
    logAndLabel(log),
    findClient(parts.proxies, publicUrl),
    findPolicy(app),
    recordRequests(db, parts.limits, log),
  );
  app.use(authenticate(parts), requireJson, limitBody, announceRequests(parts.changes), admit(parts));
  app.onError(handleErrors(log));
  app.notFound(
    (c) =>
      missingPage(c, parts.web) ??
      errorResponse(c, notFound(`There is no route ${c.req.method} ${c.req.path}. See /api/v1/openapi.json`)),
  );

  const registry = app.openAPIRegistry;
  registry.registerComponent('securitySchemes', 'bearer', { type: 'http', scheme: 'bearer' });
  registry.registerComponent('securitySchemes', 'apiKey', {
    type: 'apiKey',
    in: 'header',
    name: 'X-API-Key',
  });
  let document: object | undefined;
  app.openapi(describeApi, (c) => {
    const head = {
      openapi: '3.1.0',
      info: { title: 'Drover', version: VERSION },
      servers: [{ url: publicAddress.url }],
    };
    document ??= app.getOpenAPI31Document(head);
    return c.json(document);
  });

  const health = {
    checkDatabase: () => readSetting(db, 'encryptionKeyId'),
    isAcceptingWork: () => !watchers.trouble,
  };
  return app
    .route('/', healthRoutes(health))
    .route('/', pageRoutes(parts))
    .route('/', siteRoutes(parts.web, parts.authenticator))
    .route('/api/v1', liveRoutes(parts))
    .route('/api/v1', authRoutes(parts))
    .route('/api/v1', deviceRoutes(db, parts.deviceLogins))
    .route('/api/v1', ssoRoutes(db, parts.keyFile.box, parts.ssoProviders, parts.sessions))
    .route('/api/v1', userRoutes(parts.users))
    .route('/api/v1', keyRoutes(parts.apiKeys))
    .route('/api/v1', projectRoutes(parts.projects))
    .route('/api/v1', secretRoutes(db, parts.secrets, parts.keyFile))
    .route('/api/v1', certificateRoutes(parts.certificates))
    .route('/api/v1', serviceAccountRoutes(parts.serviceAccounts))
    .route('/api/v1', cloudTokenRoutes(parts.cloudTokens))
    .route('/api/v1', auditRoutes(db))
    .route('/api/v1', serverRoutes(parts.servers))
    .route('/api/v1', sshRoutes(parts))
    .route('/api/v1', handoverRoutes(parts))
    .route('/api/v1', enrolmentRoutes(parts.enrolment, parts.installer, publicAddress))
    .route('/api/v1', jobRoutes(parts.jobs, parts.saver, parts.profileFiles))
    .route('/api/v1', profileRoutes(parts))
    .route('/api/v1', cliRoutes(parts.cliSurvey))
    .route('/api/v1', scheduleRoutes(parts.schedules))
    .route('/api/v1', webhookRoutes(parts.webhooks, parts.limits))
    .route('/api/v1', environmentRoutes(parts.environments))
    .route('/api/v1', environmentTemplateRoutes(parts.environments, parts.limits))
    .route('/api/v1', taskFileRoutes(db))
    .route('/api/v1', exportRoutes(parts))
    .route('/api/v1', remoteRoutes(parts))
    .route('/api/v1', containerRoutes(parts))
    .route('/api/v1', metricRoutes(parts))
    .route('/api/v1', imageRoutes(parts))
    .route('/api/v1', imageCacheRoutes(parts))
    .route('/api/v1', registryRoutes(parts.images))
    .route('/api/v1', workloadRoutes(parts))
    .route('/api/v1', catalogRoutes(parts))
    .route('/api/v1', installRoutes(parts))
    .route('/api/v1', installReadRoutes(parts))
    .route('/api/v1', toolboxRoutes(parts))
    .route('/api/v1', reportRoutes(parts))
    .route('/api/v1', retentionRoutes(parts))
    .route('/api/v1', lineRoutes(parts))
    .route('/api/v1', transcriptRoutes(parts))
    .route('/api/v1', sandboxRoutes(parts))
    .route('/api/v1', costRoutes(parts))
    .route('/api/v1', budgetRoutes(parts))
    .route('/api/v1', priceRoutes(db))
    .route('/api/v1', promptRoutes(db))
    .route('/api/v1', runRoutes(parts.commands, parts.history, parts.retention, parts.stored))
    .route('/api/v1', templateRoutes(parts))
    .route('/api/v1', alertRoutes(parts))
    .route('/api/v1', searchRoutes(parts))
    .route('/api/v1', artifactRoutes(parts))
    .route('/api/v1', workRoutes(parts))
    .route('/api/v1', taskRoutes(db, parts.presence, parts.taskTokens))
    .route('/api/v1', outputRoutes(db, parts.stored, parts.feeds, watchers));
}

function findClient(proxies: Proxies, publicUrl: URL): MiddlewareHandler<Env> {
  return (c, next) => {
    const header = (name: string): string | undefined => c.req.header(name);
    const peer = c.env?.peer;
    c.set('client', {
      ...proxies.addressOf(peer, header),
      origin: proxies.originOf(peer, c.req.url, header),
      publicUrl,
    });
    return next();
  };
}

function logAndLabel(log: Logger): MiddlewareHandler {
  return async (c, next) => {
    const startedAt = performance.now();
    c.header('X-API-Version', API_VERSION);
    c.header('X-Content-Type-Options', 'nosniff');
    await next();
    const { method, path } = c.req;
    const entry = { method, path, status: c.res.status, ms: Math.round(performance.now() - startedAt) };
    log[c.res.status < 400 ? 'debug' : 'info'](entry, 'request');
  };
}
