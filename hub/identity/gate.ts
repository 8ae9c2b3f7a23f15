import type { OpenAPIHono } from '@hono/zod-openapi';
import type { Context, MiddlewareHandler } from 'hono';
import { matchedRoutes } from 'hono/route';
import { ApiError } from '../api-error.ts';
import type { Env } from '../http/routing.ts';
import type { Access, Caller } from './access.ts';
import { hashToken, presentedToken } from './tokens.ts';

export interface GateParts {
  adminToken: string;
  /** Returns the token's id, or throws why it cannot be used. */
  checkJoinToken(token: string): Promise<string>;
}

/** Stands before every route, and lets a request through only with the access that its route declares. */
export function gate(app: OpenAPIHono<Env>, parts: GateParts): MiddlewareHandler<Env> {
  const adminHash = hashToken(parts.adminToken);
  let declared: Map<string, Access | undefined> | undefined;

  const identify = async (c: Context, access: Access | undefined): Promise<Caller> => {
    const token = presentedToken(c);
    if (token && access === 'join') return { id: `join:${await parts.checkJoinToken(token)}` };
    if (token && hashToken(token) === adminHash) return { id: 'admin' };
    c.header('WWW-Authenticate', 'Bearer');
    const message = token
      ? 'The token is not valid.'
      : 'Send a token, in the header Authorization: Bearer TOKEN';
    throw new ApiError(401, 'UNAUTHORIZED', message);
  };

  return async (c, next) => {
    declared ??= declaredAccess(app);
    const handler = matchedRoutes(c).find(({ method }) => method !== 'ALL');
    const access = handler && declared.get(`${handler.method} ${handler.path}`);
    if (access !== 'public') c.set('caller', await identify(c, access));
    if (handler && !access) throw new ApiError(403, 'FORBIDDEN', 'This route does not say who may call it.');
    await next();
  };
}

function declaredAccess(app: OpenAPIHono<Env>): Map<string, Access | undefined> {
  return new Map(
    app.openAPIRegistry.definitions.flatMap((definition) => {
      if (definition.type !== 'route') return [];
      const { method, path, 'x-access': access } = definition.route;
      return [[`${method.toUpperCase()} ${path.replace(/\{(\w+)\}/g, ':$1')}`, access as Access | undefined]];
    }),
  );
}
