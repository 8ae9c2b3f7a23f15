import { createRoute, lazyRouteComponent } from '@tanstack/react-router';
import { rootRoute } from '../shell/root.ts';
import { searchOf } from '../shell/search.ts';

export const serverRoutes = [
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/servers',
    validateSearch: searchOf('on', 'status', 'add', 'after'),
    component: lazyRouteComponent(() => import('./servers-page.tsx'), 'ServersPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/servers/$name',
    validateSearch: searchOf('range'),
    component: lazyRouteComponent(() => import('./server-page.tsx'), 'ServerPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/servers/$name/settings',
    component: lazyRouteComponent(() => import('./server-settings-page.tsx'), 'ServerSettingsPage'),
  }),
] as const;
