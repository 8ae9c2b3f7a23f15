import type { UseQueryResult } from '@tanstack/react-query';
import type { Overview } from '../../../shared/api/overview.ts';
import { api, read } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';

export function useOverview(project: string | undefined): UseQueryResult<Overview> {
  return useAnswer<Overview>(['overview', project], () => read(api.overview.$get({ query: { project } })), {
    on: ['runs', 'servers', 'clock'],
  });
}
