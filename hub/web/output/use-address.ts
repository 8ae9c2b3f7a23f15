import { useNavigate, useSearch } from '@tanstack/react-router';
import { useEffect, useEffectEvent } from 'react';
import { LEVELS, type Level } from '../../../shared/output/levels.ts';

interface Filters {
  find: string;
  level: Level | undefined;
}

/** The search and the level filter in the address of whichever page holds the viewer. */
export function useAddressFilters(): Filters {
  const search: { find?: string | undefined; level?: string | undefined } = useSearch({ strict: false });
  return { find: search.find ?? '', level: LEVELS.find((each) => each === search.level) };
}

export function useKeptInAddress({ find, level }: Filters): void {
  const navigate = useNavigate();
  const shown = useAddressFilters();
  const write = useEffectEvent((filters: Filters) => {
    if (filters.find === shown.find && filters.level === shown.level) return;
    const search = (others: object): object => ({ ...others, ...filters });
    void navigate({ to: '.', search, replace: true, resetScroll: false });
  });
  useEffect(() => write({ find, level }), [find, level]);
}
