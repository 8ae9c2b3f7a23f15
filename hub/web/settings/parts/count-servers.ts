import { api, read, readAll } from '../../client/api.ts';

/** How many servers provide for the project, or how many there are. For a question before a change. */
export async function countServers(project?: string): Promise<number> {
  return (await readAll((page) => read(api.servers.$get({ query: { ...page, project } })))).length;
}
