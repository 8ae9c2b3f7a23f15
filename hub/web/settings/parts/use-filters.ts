import { useNavigate, useSearch } from '@tanstack/react-router';

type Filters = Record<string, string | undefined>;

/** The filters in the address, and the way to change some. */
export function useFilters(): [Filters, (change: Filters) => void] {
  const navigate = useNavigate();
  const filters = useSearch({ strict: false }) as Filters;
  return [
    filters,
    (change) =>
      void navigate({
        to: '.',
        search: (search) => ({ ...search, ...change }),
        replace: true,
        resetScroll: false,
      }),
  ];
}

/** Whether each word of the filter is in one of the texts. */
export function matches(filter: string | undefined, ...texts: (string | null | undefined)[]): boolean {
  const all = texts.join(' ').toLowerCase();
  return (filter ?? '')
    .toLowerCase()
    .split(/\s+/)
    .every((word) => all.includes(word));
}
