import type { Server } from '../../../shared/api/servers.ts';
import { api, segment } from '../client/api.ts';

/** A path on a server, as one project sees it. */
export interface Place {
  server: Server;
  project: string;
  path: string;
}

export const files = api.servers[':server'].files;

export function requestFor({ server, project, path }: Place): {
  param: { server: string };
  query: { project: string; path: string };
} {
  return { param: { server: segment(server.id) }, query: { project, path } };
}

export function inside(folder: string, name: string): string {
  return `${folder === '/' ? '' : folder}/${name}`;
}
