import type { UseQueryResult } from '@tanstack/react-query';
import type { Server } from '../../../shared/api/servers.ts';
import { api, read, readAll } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';
import { useSession } from '../client/session.ts';

/** Those of a project that they can install on. */
export function useServers(project: string): UseQueryResult<Server[]> {
  const { isAdmin } = useSession().me;
  return useAnswer(['app-servers', project], async () => {
    const servers = await readAll<Server>((page) => read(api.servers.$get({ query: { ...page, project } })));
    return servers.filter(({ adminsOnly }) => isAdmin || !adminsOnly);
  });
}
