import type { z } from 'zod';
import type { Secret, secretRequestSchema } from '../../../../shared/api/secrets.ts';
import { api, read, readAll, segment } from '../../client/api.ts';

export type SecretPlace = Pick<Secret, 'name' | 'scope' | 'owner'>;
export type SecretBody = z.input<typeof secretRequestSchema>;

export function listSecrets(filter: {
  scope?: Secret['scope'];
  project?: string | undefined;
}): Promise<Secret[]> {
  return readAll((page) => read(api.secrets.$get({ query: { ...page, ...filter } })));
}

/** Each scope has the same two routes, at a path of its own. */
function routeOf({ name, scope, owner }: SecretPlace) {
  const { route, param } = {
    hub: { route: api.secrets[':name'], param: {} },
    project: { route: api.projects[':project'].secrets[':name'], param: { project: segment(owner ?? '') } },
    server: { route: api.servers[':server'].secrets[':name'], param: { server: segment(owner ?? '') } },
    user: { route: api.users.me.secrets[':name'], param: {} },
  }[scope];
  return { route, param: { ...param, name: segment(name) } };
}

export async function putSecret(place: SecretPlace, json: SecretBody): Promise<void> {
  const { route, param } = routeOf(place);
  await route.$put({ param, json });
}

export async function deleteSecret(place: SecretPlace): Promise<void> {
  const { route, param } = routeOf(place);
  await route.$delete({ param });
}

export function describeOwner({ scope, owner }: SecretPlace): string {
  return {
    hub: 'every project',
    project: `the project ${owner}`,
    server: `the server ${owner}`,
    user: 'you',
  }[scope];
}
