import type { UseQueryResult } from '@tanstack/react-query';
import type { RunStats } from '../../../shared/api/metrics.ts';
import type { Range } from '../../../shared/api/ranges.ts';
import { api, read } from '../client/api.ts';
import { queryClient, useAnswer } from '../client/queries.ts';

/** More runs than this are counted every 15 s, and not at each change. */
const FEW_RUNS = 5000;

export function useRunStats(
  range: Range,
  project: string | undefined,
  job?: string,
): UseQueryResult<RunStats> {
  const key = ['run-stats', range, project, job];
  const total = queryClient.getQueryData<RunStats>(key)?.total;
  const isCheap = !total || total.completed + total.failed + total.other <= FEW_RUNS;
  const query = { range, project, job, utcOffset: String(-new Date().getTimezoneOffset()) };
  return useAnswer<RunStats>(key, () => read(api['run-stats'].$get({ query })), {
    on: isCheap ? ['runs', 'clock'] : ['clock'],
    keepsLast: true,
  });
}
