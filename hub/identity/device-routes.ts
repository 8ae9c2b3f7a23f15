import { z } from 'zod';
import { deviceLoginSchema, signedInSchema } from '../../shared/api/identity.ts';
import type { Db } from '../db/schema.ts';
import { createRouter, json, jsonBody, route } from '../http/routing.ts';
import { handOver } from './browser.ts';
import { requireSessionId } from './caller.ts';
import type { DeviceLogins } from './device-logins.ts';

const tags = ['Signing in'];

const startDevice = route('public', {
  method: 'post',
  path: '/auth/device',
  operationId: 'auth.device.start',
  summary: 'Get a code by which a browser elsewhere can sign this client in',
  tags,
  strict: true,
  responses: { 201: json(deviceLoginSchema, 'The codes.') },
});

const approveDevice = route('person', {
  method: 'post',
  path: '/auth/device/approve',
  operationId: 'auth.device.approve',
  summary: 'Sign in, as yourself, the client that shows this code',
  tags,
  strict: true,
  request: { body: jsonBody(z.strictObject({ userCode: z.string().max(32) })) },
  responses: { 200: json(z.object({ message: z.string() }), 'The client is signed in.') },
});

const redeemDevice = route('public', {
  method: 'post',
  path: '/auth/device/token',
  operationId: 'auth.login.device',
  summary: 'Ask whether the code has been entered',
  tags,
  audit: { byHandler: true },
  request: { body: jsonBody(z.strictObject({ deviceCode: z.string().max(256) })) },
  responses: {
    200: json(signedInSchema, 'A new session.'),
    202: json(z.object({ pending: z.boolean() }), 'Not yet.'),
  },
});

export function deviceRoutes(db: Db, deviceLogins: DeviceLogins) {
  return createRouter()
    .openapi(startDevice, async (c) => {
      const { ip, publicUrl } = c.var.client;
      return c.json(await deviceLogins.start(ip, publicUrl.href.replace(/\/$/, '')), 201);
    })
    .openapi(approveDevice, async (c) => {
      const from = await deviceLogins.approve(c.req.valid('json').userCode, requireSessionId(c.var.caller));
      c.var.trail.note({ details: { from } });
      return c.json({ message: `The command line at ${from} is signed in as ${c.var.caller.name}.` }, 200);
    })
    .openapi(redeemDevice, async (c) => {
      const session = await deviceLogins.redeem(c.req.valid('json').deviceCode);
      if (!session) return c.json({ pending: true }, 202);
      const answer = handOver(c, session, false);
      await c.var.trail.write(db, 'ok');
      return c.json(answer, 200);
    });
}
