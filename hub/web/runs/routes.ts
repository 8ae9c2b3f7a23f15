import { createRoute, lazyRouteComponent } from '@tanstack/react-router';
import { rootRoute } from '../shell/root.ts';
import { searchOf } from '../shell/search.ts';

const FILTERS = ['status', 'job', 'server', 'trigger', 'schedule', 'command', 'since', 'until'] as const;

export type RunFilters = { [Name in (typeof FILTERS)[number]]?: string | undefined };

export const runRoutes = [
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/run',
    validateSearch: searchOf('command', 'on', 'from'),
    component: lazyRouteComponent(() => import('./compose-page.tsx'), 'ComposePage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/runs',
    validateSearch: searchOf(...FILTERS, 'sort'),
    component: lazyRouteComponent(() => import('./history-page.tsx'), 'HistoryPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/runs/$id',
    validateSearch: searchOf('server', 'task', 'line', 'view', 'name', 'status', 'like', 'sort'),
    component: lazyRouteComponent(() => import('./run-page.tsx'), 'RunPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/search',
    validateSearch: searchOf('text', 'ignoreCase', ...FILTERS),
    component: lazyRouteComponent(() => import('./search-page.tsx'), 'SearchPage'),
  }),
] as const;
