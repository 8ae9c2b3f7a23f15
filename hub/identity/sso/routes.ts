import type { Context } from 'hono';
import { z } from 'zod';
import { pageOf } from '../../../shared/api/fields.ts';
import { ssoProviderRequestSchema, ssoProviderSchema } from '../../../shared/api/identity.ts';
import { errorMessage } from '../../../shared/errors.ts';
import { PROJECT_NAME } from '../../../shared/names.ts';
import { MINUTE } from '../../../shared/units.ts';
import { ApiError, forbidden } from '../../api-error.ts';
import type { Db } from '../../db/schema.ts';
import type { SecretBox } from '../../db/secret-box.ts';
import { createRouter, type Env, json, jsonBody, route } from '../../http/routing.ts';
import { clearCookie, handOver, readCookie, writeCookie } from '../browser.ts';
import { pageUrl, problemPage } from '../pages/layout.ts';
import type { Sessions } from '../sessions.ts';
import { admittedEmail, userFor } from './admission.ts';
import type { Attempt } from './protocol.ts';
import type { SsoProviders } from './providers.ts';

const ATTEMPT_MS = 10 * MINUTE;
const tags = ['Single sign-on'];
const params = z.object({
  name: z.string().regex(PROJECT_NAME, 'A name is small letters, digits, dashes and underscores.'),
});

const list = route('hub', {
  method: 'get',
  path: '/sso-providers',
  operationId: 'sso.list',
  summary: 'List sign-in providers',
  tags,
  responses: { 200: json(pageOf(ssoProviderSchema), 'All of them.') },
});

const save = route('hub', {
  method: 'put',
  path: '/sso-providers/{name}',
  operationId: 'sso.save',
  summary: 'Add or replace a sign-in provider',
  tags,
  audit: { fields: ['type', 'issuer', 'clientId', 'domains'] },
  request: { params, body: jsonBody(ssoProviderRequestSchema) },
  responses: { 200: json(ssoProviderSchema, 'The provider, without its secret.') },
});

const remove = route('hub', {
  method: 'delete',
  path: '/sso-providers/{name}',
  operationId: 'sso.delete',
  summary: 'Remove a sign-in provider, and end the sessions that came from it',
  tags,
  request: { params },
  responses: { 200: json(ssoProviderSchema, 'The provider as it was.') },
});

const leave = route('public', {
  method: 'get',
  path: '/auth/sso/{name}',
  operationId: 'auth.sso.start',
  summary: 'Send a browser to a provider',
  tags,
  strict: true,
  request: {
    params,
    query: z.object({ next: z.string().max(2000).optional().describe('The page of the hub to end on.') }),
  },
  responses: { 302: { description: 'To the provider.' } },
});

const comeBack = route('public', {
  method: 'get',
  path: '/auth/sso/{name}/callback',
  operationId: 'auth.login.sso',
  summary: 'Where a provider sends the browser back to',
  tags,
  strict: true,
  request: { params },
  responses: { 302: { description: 'Signed in, with cookies.' } },
});

type Remembered = Attempt & { next: string; expiresAt: number };

export function ssoRoutes(db: Db, box: SecretBox, providers: SsoProviders, sessions: Sessions) {
  const recall = (c: Context<Env>, name: string): Remembered => {
    try {
      const remembered: Remembered = JSON.parse(box.open(readCookie(c, 'sso') ?? '', `sso ${name}`));
      if (remembered.expiresAt > Date.now()) return remembered;
    } catch {
      // Missing and forged come to the same.
    }
    throw forbidden('This sign-in was not started in this browser, or it took too long. Start again.');
  };

  return createRouter()
    .openapi(list, async (c) => c.json({ items: await providers.list(), nextCursor: null }, 200))
    .openapi(save, async (c) => c.json(await providers.save(c.req.param('name'), c.req.valid('json')), 200))
    .openapi(remove, async (c) => c.json(await providers.delete(c.req.param('name')), 200))
    .openapi(leave, (c) =>
      asPage(c, async () => {
        const provider = await providers.load(c.req.param('name'));
        const { url, attempt } = await withProvider((protocol) => protocol.begin(provider));
        const remembered: Remembered = {
          ...attempt,
          next: pageUrl(c, c.req.valid('query').next),
          expiresAt: Date.now() + ATTEMPT_MS,
        };
        writeCookie(c, 'sso', box.seal(JSON.stringify(remembered), `sso ${provider.name}`), ATTEMPT_MS);
        return c.redirect(url);
      }),
    )
    .openapi(comeBack, (c) =>
      asPage(c, async () => {
        const provider = await providers.load(c.req.param('name'));
        const attempt = recall(c, provider.name);
        clearCookie(c, 'sso');
        const person = await withProvider((protocol) =>
          protocol.finish(provider, attempt, new URL(c.req.url).search),
        );
        const user = await userFor(db, provider.issuer, person.subject, admittedEmail(provider, person));
        handOver(c, await sessions.open(user, `sso:${provider.name}`), true);
        await c.var.trail.write(db, 'ok');
        return c.redirect(attempt.next);
      }),
    );
}

/** The library is loaded only on a hub that uses it. */
async function withProvider<Result>(
  step: (protocol: typeof import('./protocol.ts')) => Promise<Result>,
): Promise<Result> {
  try {
    return await step(await import('./protocol.ts'));
  } catch (error) {
    const { error: code, cause } = error as { error?: string; cause?: unknown };
    const detail = code ?? (cause instanceof Error ? cause.message : undefined);
    throw new ApiError(
      403,
      'SSO_FAILED',
      `The provider did not sign you in: ${errorMessage(error)}${detail ? ` (${detail})` : ''}.`,
    );
  }
}

/** A person is looking at the answer, so a refusal is a page. */
function asPage(c: Context<Env>, respond: () => Promise<Response>): Promise<Response> {
  return respond().catch((error) => {
    if (!(error instanceof ApiError)) throw error;
    c.error = error;
    return problemPage(c, error);
  });
}
