import { createRoute, lazyRouteComponent } from '@tanstack/react-router';
import { rootRoute } from '../shell/root.ts';
import { searchOf } from '../shell/search.ts';

export const remoteRoutes = [
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/servers/$name/terminal',
    component: lazyRouteComponent(() => import('./terminal-page.tsx'), 'TerminalPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/servers/$name/files',
    validateSearch: searchOf('path', 'filter'),
    component: lazyRouteComponent(() => import('./files-page.tsx'), 'FilesPage'),
  }),
] as const;
