import type { UseQueryResult } from '@tanstack/react-query';
import type { Overview } from '../../../shared/api/overview.ts';
import { api, read } from '../client/api.ts';
import { queryClient, useAnswer } from '../client/queries.ts';

/** The hub looks at each server for it. With more than this, news of runs waits for the clock. */
const FEW_SERVERS = 1000;

export function useOverview(project: string | undefined): UseQueryResult<Overview> {
  const key = ['overview', project];
  const isCheap = (queryClient.getQueryData<Overview>(key)?.servers.total ?? 0) <= FEW_SERVERS;
  return useAnswer<Overview>(key, () => read(api.overview.$get({ query: { project } })), {
    on: isCheap ? ['runs', 'servers', 'clock'] : ['servers', 'clock'],
  });
}
