import { createRoute, lazyRouteComponent } from '@tanstack/react-router';
import { rootRoute } from '../shell/root.ts';
import { searchOf } from '../shell/search.ts';

export const serverRoutes = [
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/servers',
    validateSearch: searchOf('on', 'status', 'add'),
    component: lazyRouteComponent(() => import('./servers-page.tsx'), 'ServersPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/servers/$name',
    component: lazyRouteComponent(() => import('./server-page.tsx'), 'ServerPage'),
  }),
] as const;
