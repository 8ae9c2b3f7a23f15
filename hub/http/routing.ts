import { createRoute, OpenAPIHono, type RouteConfig } from '@hono/zod-openapi';
import type { ZodType } from 'zod';
import { errorSchema } from '../../shared/api/fields.ts';
import type { Access, Caller } from '../identity/access.ts';
import { invalidRequest } from './errors.ts';

export interface Env {
  Variables: { caller: Caller };
}

export function createRouter(): OpenAPIHono<Env> {
  return new OpenAPIHono<Env>({
    defaultHook: (result) => {
      if (!result.success) throw invalidRequest(result.error);
    },
  });
}

/** Describes a route. `access` is the one place that says who may call it; the gate reads it from here. */
export function route<
  const Path extends string,
  const Config extends Omit<RouteConfig, 'path'> & { path: Path },
>(access: Access, config: Config) {
  const described = {
    ...config,
    'x-access': access,
    security: access === 'public' ? [] : [{ bearer: [] }, { apiKey: [] }],
    responses: { ...config.responses, default: json(errorSchema, 'The request was refused, or it failed.') },
  };
  return createRoute<Path, Config>(described);
}

export function json<Schema extends ZodType>(schema: Schema, description: string) {
  return { description, content: { 'application/json': { schema } } };
}

export function jsonBody<Schema extends ZodType>(schema: Schema) {
  return { required: true, content: { 'application/json': { schema } } };
}
