import {
  keepPreviousData,
  type Query,
  QueryClient,
  type UseInfiniteQueryResult,
  type UseQueryResult,
  useInfiniteQuery,
  useQuery,
} from '@tanstack/react-query';
import type { Page } from '../../../shared/api/fields.ts';
import type { Topic } from '../../../shared/api/live.ts';
import { MINUTE } from '../../../shared/units.ts';

// The hub is often on the same machine, where the browser's idea of being offline means nothing.
export const queryClient = new QueryClient({
  defaultOptions: {
    queries: { retry: false, refetchOnWindowFocus: false, networkMode: 'always', gcTime: MINUTE },
    mutations: { networkMode: 'always' },
  },
});

interface AnswerOptions {
  /** The changes after which it is asked for again, besides `all`. With `never`, not even after that. */
  on?: Topic[] | 'never';
  enabled?: boolean;
  /** While the answer for a new key is on its way, the last one stays. For filters. */
  keepsLast?: boolean;
}

function common({ on = [], enabled, keepsLast }: AnswerOptions) {
  return {
    meta: { on },
    enabled,
    staleTime: on === 'never' ? Number.POSITIVE_INFINITY : 0,
    placeholderData: keepsLast ? keepPreviousData : undefined,
  };
}

/** An answer of the hub that keeps itself up to date. */
export function useAnswer<Data>(
  key: unknown[],
  ask: (signal: AbortSignal) => Promise<Data>,
  options: AnswerOptions = {},
): UseQueryResult<Data> {
  return useQuery<Data>({ queryKey: key, queryFn: ({ signal }) => ask(signal), ...common(options) });
}

/** The same for a paged list. `data` is the items so far. */
export function usePages<Item>(
  key: unknown[],
  ask: (cursor: string | undefined, signal: AbortSignal) => Promise<Page<Item>>,
  options: AnswerOptions = {},
): UseInfiniteQueryResult<Item[]> {
  return useInfiniteQuery({
    queryKey: key,
    queryFn: ({ pageParam, signal }) => ask(pageParam, signal),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: ({ nextCursor }: Page<Item>) => nextCursor ?? undefined,
    select: ({ pages }) => pages.flatMap(({ items }) => items),
    ...common(options),
  });
}

const due = new Set<Topic>();
let refreshing: Promise<void> | undefined;

/** Asks again for what these changes concern. A round starts after the last has ended, so none pile up. */
export function refresh(topics: Topic[]): Promise<void> {
  for (const topic of topics) due.add(topic);
  refreshing ??= refreshDue().finally(() => {
    refreshing = undefined;
  });
  return refreshing;
}

async function refreshDue(): Promise<void> {
  while (due.size > 0) {
    const topics = [...due];
    due.clear();
    const predicate = ({ meta }: Query): boolean => {
      const on = meta?.on as AnswerOptions['on'];
      return Array.isArray(on) && topics.some((topic) => topic === 'all' || on.includes(topic));
    };
    // An answer that is on its way may be from before the change.
    await Promise.allSettled(
      queryClient
        .getQueryCache()
        .findAll({ predicate, fetchStatus: 'fetching' })
        .map(({ promise }) => promise),
    );
    await queryClient.invalidateQueries({ predicate }, { cancelRefetch: false });
  }
}
