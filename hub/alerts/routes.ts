import { z } from 'zod';
import {
  alertQuerySchema,
  alertSchema,
  channelChangeSchema,
  channelNameSchema,
  channelQuerySchema,
  channelRequestSchema,
  channelSchema,
  channelTestSchema,
} from '../../shared/api/alerts.ts';
import { pageOf } from '../../shared/api/fields.ts';
import { createRouter, json, jsonBody, route } from '../http/routing.ts';
import type { Services } from '../services.ts';

const tags = ['Alerts'];
const query = z.strictObject({ project: z.string().optional() });
const ofChannel = { params: z.object({ name: channelNameSchema }), query };
const asAdmin = { right: 'admin:project', in: 'query' } as const;
/** Never `settings`, which hold credentials. */
const audit = { fields: ['type', 'enabled', 'on', 'offlineAfter'] };

// A channel names hosts, accounts and people. It is for those who write the jobs that use it, like a secret's name.
const list = route(
  { right: 'read:secrets', in: 'each' },
  {
    method: 'get',
    path: '/alert-channels',
    operationId: 'alertChannel.list',
    summary: 'List alert channels, without their secret settings',
    tags,
    request: { query: channelQuerySchema },
    responses: { 200: json(pageOf(channelSchema), 'A page of channels.') },
  },
);

const show = route(
  { right: 'read:secrets', in: 'query' },
  {
    method: 'get',
    path: '/alert-channels/{name}',
    operationId: 'alertChannel.show',
    summary: 'Show an alert channel, without its secret settings',
    tags,
    request: ofChannel,
    responses: { 200: json(channelSchema, 'The channel.') },
  },
);

const put = route(asAdmin, {
  method: 'put',
  path: '/alert-channels/{name}',
  operationId: 'alertChannel.put',
  summary: 'Add or replace an alert channel',
  tags,
  audit,
  request: { ...ofChannel, body: jsonBody(channelRequestSchema) },
  responses: { 200: json(channelSchema, 'The channel.') },
});

const change = route(asAdmin, {
  method: 'patch',
  path: '/alert-channels/{name}',
  operationId: 'alertChannel.change',
  summary: 'Change a part of an alert channel; a setting that is null is removed',
  tags,
  audit,
  request: { ...ofChannel, body: jsonBody(channelChangeSchema) },
  responses: { 200: json(channelSchema, 'The channel.') },
});

const remove = route(asAdmin, {
  method: 'delete',
  path: '/alert-channels/{name}',
  operationId: 'alertChannel.delete',
  summary: 'Remove an alert channel, and give up what waits for it',
  tags,
  request: ofChannel,
  responses: { 200: json(channelSchema, 'The channel as it was.') },
});

const test = route(asAdmin, {
  method: 'post',
  path: '/alert-channels/{name}/test',
  operationId: 'alertChannel.test',
  summary: 'Send a test message now',
  tags,
  request: ofChannel,
  responses: { 200: json(channelTestSchema, 'Whether the receiver took it, and if not, why.') },
});

const listAlerts = route(
  { right: 'read:runs', in: 'each' },
  {
    method: 'get',
    path: '/alerts',
    operationId: 'alert.list',
    summary: 'List the outbox, newest first',
    tags,
    request: { query: alertQuerySchema },
    responses: { 200: json(pageOf(alertSchema), 'A page of alerts.') },
  },
);

const retry = route(
  { right: 'write:runs', in: 'query' },
  {
    method: 'post',
    path: '/alerts/{id}/retry',
    operationId: 'alert.retry',
    summary: 'Try an alert that is waiting or has failed again, at once',
    tags,
    request: { params: z.object({ id: z.string().max(64) }), query },
    responses: { 200: json(alertSchema, 'The alert, waiting.') },
  },
);

export function alertRoutes({ alerts: { channels, courier, deliveries } }: Pick<Services, 'alerts'>) {
  return createRouter()
    .openapi(list, async (c) => c.json(await channels.list(c.var.caller, c.req.valid('query')), 200))
    .openapi(show, async (c) => c.json(await channels.get(c.var.project, c.req.valid('param').name), 200))
    .openapi(put, async (c) => {
      const { caller, project } = c.var;
      return c.json(await channels.put(caller, project, c.req.valid('param').name, c.req.valid('json')), 200);
    })
    .openapi(change, async (c) => {
      const { caller, project } = c.var;
      return c.json(
        await channels.change(caller, project, c.req.valid('param').name, c.req.valid('json')),
        200,
      );
    })
    .openapi(remove, async (c) =>
      c.json(await channels.delete(c.var.project, c.req.valid('param').name), 200),
    )
    .openapi(test, async (c) =>
      c.json(await courier.test(c.var.project, c.req.valid('param').name, c.var.caller.name), 200),
    )
    .openapi(listAlerts, async (c) => c.json(await deliveries.list(c.var.caller, c.req.valid('query')), 200))
    .openapi(retry, async (c) =>
      c.json(await deliveries.retry(c.var.caller, c.var.project, c.req.valid('param').id), 200),
    );
}
