import type { Context } from 'hono';
import { z } from 'zod';
import {
  changeRequestSchema,
  credentialsSchema,
  type InstallsStarted,
  inProjectSchema,
  installPlanSchema,
  installRequestSchema,
  installSchema,
  installsStartedSchema,
  installWaitSchema,
  retryRequestSchema,
  uninstallQuerySchema,
} from '../../shared/api/installs.ts';
import { invalid } from '../api-error.ts';
import { createRouter, type Env, json, jsonBody, route } from '../http/routing.ts';
import { whileAllowed } from '../http/streaming.ts';
import { idempotency, originOf } from '../runs/answers.ts';
import type { Services } from '../services.ts';

const tags = ['Apps'];
const WRITE = { right: 'write:installs', in: 'query', orOf: 'installs' } as const;
const params = z.object({ id: z.string() });
const ofOne = { params, query: installWaitSchema, headers: idempotency };
const started = { 202: json(installsStartedSchema, 'The run is on the disk.') };
const startedOrPlanned = { ...started, 200: json(installPlanSchema, 'With `dryRun`: the plan.') };

const install = route(
  { right: 'write:installs', in: 'query', plans: true },
  {
    method: 'post',
    path: '/installs',
    operationId: 'install.create',
    audit: { byHandler: true, fields: ['template', 'on', 'name', 'method', 'installMissing'] },
    summary: 'Install an app on one server or many, or plan that',
    tags,
    request: { query: installWaitSchema, headers: idempotency, body: jsonBody(installRequestSchema) },
    responses: startedOrPlanned,
  },
);

function changeRoute<const Verb extends string>(verb: Verb, summary: string) {
  return route(
    { ...WRITE, plans: true },
    {
      method: 'post',
      path: `/installs/{id}/${verb}` as const,
      operationId: `install.${verb}`,
      audit: { byHandler: true, fields: ['installMissing'] },
      summary,
      tags,
      request: { ...ofOne, body: jsonBody(changeRequestSchema) },
      responses: startedOrPlanned,
    },
  );
}

const reconfigure = changeRoute('reconfigure', "Change an app's settings, or plan that");
const upgrade = changeRoute('upgrade', "Bring an app to the catalogue's template, or plan that");

const cancel = route(WRITE, {
  method: 'post',
  path: '/installs/{id}/cancel',
  operationId: 'install.cancel',
  audit: { byHandler: true },
  summary: 'Stop what is being done to an app, on its server alone',
  tags,
  request: { params, query: installWaitSchema },
  responses: { 202: json(installsStartedSchema, 'The run whose task is being stopped.') },
});

const retry = route(WRITE, {
  method: 'post',
  path: '/installs/{id}/retry',
  operationId: 'install.retry',
  audit: { byHandler: true, fields: ['installMissing'] },
  summary: 'Try a change that has not completed again',
  tags,
  request: { ...ofOne, body: { ...jsonBody(retryRequestSchema), required: false } },
  responses: started,
});

const rollback = route(WRITE, {
  method: 'post',
  path: '/installs/{id}/rollback',
  operationId: 'install.rollback',
  audit: { byHandler: true },
  summary: "Undo an app's last change",
  tags,
  request: ofOne,
  responses: started,
});

const uninstall = route(WRITE, {
  method: 'delete',
  path: '/installs/{id}',
  operationId: 'install.uninstall',
  audit: { byHandler: true },
  summary: 'Remove an app from its server, or only forget it',
  tags,
  request: { ...ofOne, query: uninstallQuerySchema },
  responses: { 202: started[202], 200: json(installSchema, 'With `forget`: the install as it was.') },
});

const credentials = route(WRITE, {
  method: 'post',
  path: '/installs/{id}/credentials',
  operationId: 'install.credentials',
  audit: { byHandler: true },
  summary: 'Show the generated passwords that a person signs in with',
  tags,
  request: { params, query: inProjectSchema },
  responses: { 200: json(credentialsSchema, 'The passwords.') },
});

export function installRoutes(parts: Pick<Services, 'installs' | 'installPlanner' | 'installViews'>) {
  const { installs, installPlanner: planner, installViews: views } = parts;

  const answer = async (c: Context<Env>, runId: string, waitMs: number, installId?: string) => {
    const which = installId === undefined ? { runId } : { installId };
    if (waitMs > 0) await whileAllowed(c, (signal) => views.settled(c.var.project, which, waitMs, signal));
    const now: InstallsStarted = await views.ofRun(c.var.caller, runId, installId);
    return c.json(now, 202);
  };

  return createRouter()
    .openapi(install, async (c) => {
      const request = c.req.valid('json');
      if (request.dryRun) return c.json(await planner.install(request, c.var), 200);
      return answer(c, await installs.install(request, originOf(c)), c.req.valid('query').wait);
    })
    .openapi(reconfigure, async (c) => {
      const [id, request] = [c.req.param('id'), c.req.valid('json')];
      if (request.dryRun) return c.json(await planner.change('reconfigure', id, request, c.var), 200);
      const runId = await installs.change('reconfigure', id, request, originOf(c));
      return answer(c, runId, c.req.valid('query').wait);
    })
    .openapi(upgrade, async (c) => {
      const [id, request] = [c.req.param('id'), c.req.valid('json')];
      if (request.dryRun) return c.json(await planner.change('upgrade', id, request, c.var), 200);
      return answer(c, await installs.change('upgrade', id, request, originOf(c)), c.req.valid('query').wait);
    })
    .openapi(cancel, async (c) => {
      const id = c.req.param('id');
      return answer(c, await installs.cancel(id, originOf(c)), c.req.valid('query').wait, id);
    })
    .openapi(retry, async (c) => {
      const runId = await installs.retry(c.req.param('id'), c.req.valid('json'), originOf(c));
      return answer(c, runId, c.req.valid('query').wait);
    })
    .openapi(rollback, async (c) =>
      answer(c, await installs.rollback(c.req.param('id'), originOf(c)), c.req.valid('query').wait),
    )
    .openapi(uninstall, async (c) => {
      const id = c.req.param('id');
      const { wait, volumes, forget } = c.req.valid('query');
      if (!forget) return answer(c, await installs.uninstall(id, { volumes }, originOf(c)), wait);
      if (volumes) throw invalid('Give "volumes" or "forget": to forget an app leaves its server as it is.');
      const { fields: _, ...before } = await views.show(c.var.caller, c.var.project, id);
      await installs.forget(id, originOf(c));
      return c.json(before, 200);
    })
    .openapi(credentials, async (c) => {
      c.header('Cache-Control', 'no-store');
      return c.json(await views.reveal(c.req.param('id'), originOf(c)), 200);
    });
}
