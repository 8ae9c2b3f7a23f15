import type { Context } from 'hono';
import { z } from 'zod';
import { inProjectSchema } from '../../shared/api/installs.ts';
import {
  deploymentListSchema,
  deploymentSchema,
  deploymentStartedSchema,
  deploymentsQuerySchema,
  deployRequestSchema,
  removalQuerySchema,
  serviceDetailsSchema,
  serviceListSchema,
  servicesQuerySchema,
} from '../../shared/api/toolbox.ts';
import { notFound } from '../api-error.ts';
import { createRouter, type Env, json, jsonBody, route } from '../http/routing.ts';
import { idempotency, originOf } from '../runs/answers.ts';
import type { Services } from '../services.ts';
import { deploymentOf, listDeployments } from './deployments.ts';
import { installRequestOf, serviceDetailsOf, serviceOf } from './templates.ts';

const tags = ['Toolbox'];
const READ = { right: 'read:installs', in: 'query' } as const;
const WRITE = { right: 'write:installs', in: 'query' } as const;
const params = z.object({ id: z.string().max(200) });
const started = { 202: json(deploymentStartedSchema, 'The run is on the disk.') };

const listServices = route(READ, {
  method: 'get',
  path: '/toolbox/services',
  operationId: 'toolbox.service.list',
  summary: 'List the apps of the catalogue',
  tags,
  request: { query: servicesQuerySchema },
  responses: { 200: json(serviceListSchema, 'All of them, by id.') },
});

const showService = route(READ, {
  method: 'get',
  path: '/toolbox/services/{id}',
  operationId: 'toolbox.service.show',
  summary: 'Show an app of the catalogue, with the variables that it takes',
  tags,
  request: { params, query: inProjectSchema },
  responses: { 200: json(serviceDetailsSchema, 'The service.') },
});

const deploy = route(WRITE, {
  method: 'post',
  path: '/toolbox/deploy',
  operationId: 'toolbox.deploy',
  audit: { byHandler: true, fields: ['serviceId', 'serviceName', 'server', 'customPort'] },
  summary: "Install an app on one server, by its template's first method",
  tags,
  request: { query: inProjectSchema, headers: idempotency, body: jsonBody(deployRequestSchema) },
  responses: started,
});

const list = route(
  { ...READ, in: 'each' },
  {
    method: 'get',
    path: '/toolbox/deployments',
    operationId: 'toolbox.deployment.list',
    summary: 'List the apps on servers',
    tags,
    request: { query: deploymentsQuerySchema },
    responses: { 200: json(deploymentListSchema, 'A page of deployments, by name.') },
  },
);

const show = route(
  { ...READ, orOf: 'installs' },
  {
    method: 'get',
    path: '/toolbox/deployments/{id}',
    operationId: 'toolbox.deployment.show',
    summary: 'Show the status of an app on a server',
    tags,
    request: { params, query: inProjectSchema },
    responses: { 200: json(deploymentSchema, 'The deployment.') },
  },
);

const remove = route(
  { ...WRITE, orOf: 'installs' },
  {
    method: 'delete',
    path: '/toolbox/deployments/{id}',
    operationId: 'toolbox.deployment.remove',
    audit: { byHandler: true },
    summary: 'Uninstall an app',
    tags,
    request: { params, query: removalQuerySchema, headers: idempotency },
    responses: started,
  },
);

export function toolboxRoutes({
  catalog,
  installs,
  installViews: views,
}: Pick<Services, 'catalog' | 'installs' | 'installViews'>) {
  const accepted = async (c: Context<Env>, runId: string, work: string) => {
    const [install] = (await views.ofRun(c.var.caller, runId)).installs;
    if (!install) throw notFound(`The deployment of the run ${runId} has been forgotten since.`);
    const { deploymentId, status } = deploymentOf(install);
    const message = `The ${work} of ${install.name} on ${install.server} was accepted.`;
    return c.json({ deploymentId, status, message, runId }, 202);
  };

  return createRouter()
    .openapi(listServices, async (c) => {
      const { category } = c.req.valid('query');
      const all = (await catalog.all(c.var.project)).map(({ template }) => serviceOf(template));
      const services = all.filter((service) => !category || service.category === category);
      return c.json({ services, count: services.length }, 200);
    })
    .openapi(showService, async (c) => {
      const { template } = await catalog.require(c.var.project, c.req.valid('param').id);
      return c.json(serviceDetailsOf(template), 200);
    })
    .openapi(deploy, async (c) => {
      const request = c.req.valid('json');
      const { template } = await catalog.require(c.var.project, request.serviceId);
      return accepted(
        c,
        await installs.install(installRequestOf(template, request), originOf(c)),
        'deployment',
      );
    })
    .openapi(list, async (c) => c.json(await listDeployments(views, c.var.caller, c.req.valid('query')), 200))
    .openapi(show, async (c) =>
      c.json(deploymentOf(await views.show(c.var.caller, c.var.project, c.req.valid('param').id)), 200),
    )
    .openapi(remove, async (c) => {
      const { removeVolumes: volumes } = c.req.valid('query');
      return accepted(
        c,
        await installs.uninstall(c.req.valid('param').id, { volumes }, originOf(c)),
        'removal',
      );
    });
}
