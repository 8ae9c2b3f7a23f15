import { createRoute, lazyRouteComponent } from '@tanstack/react-router';
import { rootRoute } from '../shell/root.ts';
import { searchOf } from '../shell/search.ts';

export const runRoutes = [
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/run',
    validateSearch: searchOf('command', 'on'),
    component: lazyRouteComponent(() => import('./compose-page.tsx'), 'ComposePage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/runs',
    validateSearch: searchOf('status', 'job', 'server', 'trigger', 'schedule'),
    component: lazyRouteComponent(() => import('./history-page.tsx'), 'HistoryPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/runs/$id',
    validateSearch: searchOf('server', 'task', 'line'),
    component: lazyRouteComponent(() => import('./run-page.tsx'), 'RunPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/search',
    validateSearch: searchOf('text'),
    component: lazyRouteComponent(() => import('./search-page.tsx'), 'SearchPage'),
  }),
] as const;
