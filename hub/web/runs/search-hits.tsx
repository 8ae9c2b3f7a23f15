import { Link } from '@tanstack/react-router';
import { type ReactNode, useEffect, useState } from 'react';
import type { SearchHit } from '../../../shared/api/search.ts';
import { plural } from '../../../shared/units.ts';
import { api, read } from '../client/api.ts';
import { queryClient, usePages } from '../client/queries.ts';
import { Button } from '../ui/button.tsx';
import { Card, Row } from '../ui/layout.tsx';
import { Empty, Notice } from '../ui/states.tsx';
import { WHOLE_NAMES } from './filter-bar.tsx';
import { isFiltered, queryOf } from './filter-query.ts';
import { HitList } from './hit-list.tsx';
import type { RunFilters } from './routes.ts';

const HITS_AT_A_TIME = 100;
const MAX_HITS = 1000;

type Search = RunFilters & { text?: string | undefined; ignoreCase?: string | undefined };

const keyOf = (search: Search, project: string | undefined): unknown[] => ['hits', project, search];

/** Hits are kept for a minute, for the way back from one. Asking anew must not get those. */
export function forgetHits(search: Search, project: string | undefined): void {
  queryClient.removeQueries({ queryKey: keyOf(search, project), exact: true });
}

interface HitsProps {
  search: Search & { text: string };
  project: string | undefined;
}

/** Asks for page after page, since one can be short or empty, until there are enough hits to read. */
export function SearchHits({ search, project }: HitsProps): ReactNode {
  const { text } = search;
  const ignoreCase = search.ignoreCase !== 'false';
  // A string is the id of a run that could not be read.
  const pages = usePages<SearchHit | string>(
    keyOf(search, project),
    async (cursor, signal) => {
      const query = { ...queryOf(search, project), text, ignoreCase: `${ignoreCase}` as const, cursor };
      const page = await read(api['output-search'].$get({ query }, { init: { signal } }));
      return { items: [...page.items, ...page.unreadable], nextCursor: page.nextCursor };
    },
    { on: 'never' },
  );
  const { data = [], error, hasNextPage, isFetching, isPending, fetchNextPage } = pages;
  const hits = data.filter((item) => typeof item !== 'string');
  const unreadable = data.filter((item) => typeof item === 'string');
  const [wanted, setWanted] = useState(HITS_AT_A_TIME);
  const goesOn = hasNextPage && !error && hits.length < wanted;
  // An empty page changes nothing but `dataUpdatedAt`.
  useEffect(() => {
    if (goesOn && !isFetching) void fetchNextPage({ cancelRefetch: false });
  }, [goesOn, isFetching, fetchNextPage, pages.dataUpdatedAt]);
  const isSearching = isPending || goesOn;
  const canGoOn = hasNextPage && !isSearching && !error;

  if (hits.length + unreadable.length === 0 && !isSearching && !hasNextPage && !error) {
    return (
      <Card>
        <Empty title="No line contains that">
          {isFiltered(search) && 'Only the runs that fit the filters were searched. '}
          {(search.job || search.server || search.dir) && `${WHOLE_NAMES} `}
          {ignoreCase ? 'Try a shorter part of it.' : 'Letter case counts, unless you choose to ignore it.'}
        </Empty>
      </Card>
    );
  }
  return (
    <>
      {hits.length > 0 && <HitList hits={hits} text={text} ignoreCase={ignoreCase} />}
      {unreadable.map((id) => (
        <Notice key={id} tone="warn">
          <p>
            The output of{' '}
            <Link to="/runs/$id" params={{ id }}>
              run {id}
            </Link>{' '}
            could not be read. The hub's log has the cause.
          </p>
        </Notice>
      ))}
      {error ? (
        <Notice
          tone="bad"
          action={
            <Button onClick={() => (hasNextPage ? fetchNextPage() : pages.refetch())}>Try again</Button>
          }
        >
          {error.message}
        </Notice>
      ) : (
        <Row>
          <p className="soft" role="status" aria-busy={isSearching}>
            {isSearching && `Searching, newest run first. ${plural(hits.length, 'line')} so far.`}
            {!isSearching && `${plural(hits.length, 'line')} found${hasNextPage ? ' so far' : ''}.`}
            {canGoOn && hits.length >= MAX_HITS && ' Narrow the search to see others.'}
          </p>
          {goesOn && <Button onClick={() => setWanted(0)}>Stop</Button>}
          {canGoOn && hits.length < MAX_HITS && (
            <Button onClick={() => setWanted(Math.min(MAX_HITS, hits.length + HITS_AT_A_TIME))}>
              Search on
            </Button>
          )}
        </Row>
      )}
    </>
  );
}
