/** The hub's OpenAPI document, as far as the reference reads it. */
import type { UseQueryResult } from '@tanstack/react-query';
import type { Access } from '../../../identity/access.ts';
import { api } from '../../client/api.ts';
import { useAnswer } from '../../client/queries.ts';
import type { Schema, Schemas } from './schemas.ts';

export interface Parameter {
  name: string;
  in: 'path' | 'query' | 'header';
  required?: boolean;
  schema?: Schema;
}

export type Content = Record<string, { schema?: Schema }>;

export interface Operation {
  method: string;
  path: string;
  operationId: string;
  summary: string;
  description?: string;
  tag: string;
  'x-access': Access;
  'x-strict'?: boolean;
  parameters?: Parameter[];
  requestBody?: { content: Content };
  responses: Record<string, { description: string; content?: Content }>;
}

export interface Reference {
  version: string;
  operations: Operation[];
  schemas: Schemas;
}

interface Document {
  info: { version: string };
  paths: Record<string, Record<string, Omit<Operation, 'method' | 'path' | 'tag'> & { tags?: string[] }>>;
  components: { schemas: Schemas };
}

export function useReference(): UseQueryResult<Reference> {
  return useAnswer(['settings', 'reference'], readReference, { on: 'never' });
}

async function readReference(): Promise<Reference> {
  // The one route that the client's type cannot hold, since it describes all the others.
  const route = (api as unknown as { 'openapi.json': { $get(): Promise<Response> } })['openapi.json'];
  const { info, paths, components }: Document = await (await route.$get()).json();
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { tags, ...rest }]) => ({
      ...rest,
      path,
      method: method.toUpperCase(),
      tag: tags?.[0] ?? 'Other',
    })),
  );
  return { version: info.version, operations, schemas: components.schemas };
}
