import type { Context } from 'hono';
import { z } from 'zod';
import {
  devLoginSchema,
  loginSchema,
  type Me,
  meSchema,
  passwordChangeSchema,
  refreshSchema,
  setupSchema,
  signedInSchema,
} from '../../shared/api/identity.ts';
import { isLoopback } from '../../shared/hub-address.ts';
import { forbidden, unauthorized } from '../api-error.ts';
import type { Db } from '../db/schema.ts';
import { createRouter, type Env, json, jsonBody, route } from '../http/routing.ts';
import { clearCookie, handOver, readCookie, requireOwnOrigin } from './browser.ts';
import { requireSessionId } from './caller.ts';
import { SESSION_OVER, type Sessions } from './sessions.ts';
import type { SignIn } from './sign-in.ts';
import { presentUser, requireUser, type Users } from './users.ts';

const tags = ['Signing in'];
const signedIn = { 200: json(signedInSchema, 'A new session.') };
const done = { 200: json(z.object({ message: z.string() }), 'It is done.') };

const status = route('public', {
  method: 'get',
  path: '/auth/setup-status',
  operationId: 'auth.status',
  summary: 'Whether the hub still needs its first admin',
  tags,
  responses: { 200: json(z.object({ setupRequired: z.boolean(), hasUsers: z.boolean() }), 'The answer.') },
});

const setUp = route('public', {
  method: 'post',
  path: '/auth/setup',
  operationId: 'auth.setup',
  summary: 'Make the first admin, with the one-time token that the hub prints',
  tags,
  strict: true,
  request: { body: jsonBody(setupSchema) },
  responses: { 201: signedIn[200] },
});

const login = route('public', {
  method: 'post',
  path: '/auth/login',
  operationId: 'auth.login',
  summary: 'Sign in with a password',
  tags,
  strict: true,
  request: { body: jsonBody(loginSchema) },
  responses: signedIn,
});

const devLogin = route('public', {
  method: 'post',
  path: '/auth/dev',
  operationId: 'auth.login.dev',
  summary: 'Sign in as the development user, on a hub with --dev-auth',
  tags,
  request: { body: jsonBody(devLoginSchema) },
  responses: signedIn,
});

const refresh = route('public', {
  method: 'post',
  path: '/auth/refresh',
  operationId: 'auth.refresh',
  summary: 'Swap a refresh token, from the body or the cookie, for new tokens',
  tags,
  audit: { byHandler: true },
  request: { body: jsonBody(refreshSchema) },
  responses: { 200: json(signedInSchema, 'The same session.') },
});

const logout = route('person', {
  method: 'post',
  path: '/auth/logout',
  operationId: 'auth.logout',
  summary: 'End this session',
  tags,
  responses: done,
});

const me = route('caller', {
  method: 'get',
  path: '/auth/me',
  operationId: 'auth.me',
  summary: 'Who is asking',
  tags,
  responses: { 200: json(meSchema, 'The caller.') },
});

const changePassword = route('person', {
  method: 'post',
  path: '/auth/password',
  operationId: 'auth.password',
  summary: 'Change your password, which ends your other sessions',
  tags,
  strict: true,
  request: { body: jsonBody(passwordChangeSchema) },
  responses: done,
});

export interface AuthParts {
  db: Db;
  signIn: SignIn;
  sessions: Sessions;
  users: Users;
  devAuth: boolean;
}

export function authRoutes({ db, signIn, sessions, users, devAuth }: AuthParts) {
  return createRouter()
    .openapi(status, async (c) => c.json(await signIn.status(), 200))
    .openapi(setUp, async (c) => {
      const { token, username, password, cookie } = c.req.valid('json');
      return c.json(handOver(c, await signIn.setUp(token, username, password), cookie), 201);
    })
    .openapi(login, async (c) => {
      const { username, password, cookie } = c.req.valid('json');
      return c.json(handOver(c, await signIn.withPassword(username, password, c.var.trail), cookie), 200);
    })
    .openapi(devLogin, async (c) => {
      if (!devAuth || !isFromThisMachine(c))
        throw forbidden('This takes a hub with --dev-auth, and a request from its own machine.');
      return c.json(handOver(c, await signIn.asDeveloper(), c.req.valid('json').cookie), 200);
    })
    .openapi(refresh, async (c) => {
      const given = c.req.valid('json').refreshToken;
      const token = given ?? readCookie(c, 'refresh');
      if (!token) throw unauthorized(SESSION_OVER);
      if (!given) requireOwnOrigin(c, true);
      return c.json(handOver(c, await sessions.refresh(token), !given), 200);
    })
    .openapi(logout, async (c) => {
      await sessions.close(requireSessionId(c.var.caller));
      clearCookie(c, 'session');
      clearCookie(c, 'refresh');
      return c.json({ message: 'Signed out.' }, 200);
    })
    .openapi(me, async (c) => {
      const { name, credential, isAdmin, username, key } = c.var.caller;
      const user = username ? await presentUser(db, await requireUser(db, username)) : null;
      const kind = credential.kind as Me['kind'];
      return c.json(
        { name, kind, isAdmin, user, scopes: key?.scopes ?? null, project: key?.project ?? null },
        200,
      );
    })
    .openapi(changePassword, async (c) => {
      const { currentPassword, password } = c.req.valid('json');
      const session = requireSessionId(c.var.caller);
      await signIn.confirmPassword(c.var.caller.name, currentPassword);
      await users.change(c.var.caller.name, { password }, session);
      return c.json({ message: 'The password is changed, and your other sessions have ended.' }, 200);
    });
}

/** Behind a proxy everyone comes from loopback, and a hostile site can point its own name at it. */
function isFromThisMachine(c: Context<Env>): boolean {
  const { ip, origin } = c.var.client;
  const isProxied = ['forwarded', 'x-forwarded-for', 'x-forwarded-host', 'x-real-ip'].some((name) =>
    c.req.header(name),
  );
  return !isProxied && isLoopback(ip) && isLoopback(new URL(origin).hostname);
}
