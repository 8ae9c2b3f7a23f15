import { createRoute } from '@tanstack/react-router';
import { lazyView } from '../shell/lazy-view.ts';
import { rootRoute } from '../shell/root.ts';
import { searchOf } from '../shell/search.ts';

export const serverRoutes = [
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/servers',
    validateSearch: searchOf('on', 'status', 'add', 'after'),
    component: lazyView(() => import('./servers-page.tsx'), 'ServersPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/servers/$name',
    validateSearch: searchOf('range'),
    component: lazyView(() => import('./server-page.tsx'), 'ServerPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/servers/$name/settings',
    component: lazyView(() => import('./server-settings-page.tsx'), 'ServerSettingsPage'),
  }),
] as const;
