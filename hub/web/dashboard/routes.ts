import { createRoute } from '@tanstack/react-router';
import { lazyView } from '../shell/lazy-view.ts';
import { rootRoute } from '../shell/root.ts';
import { searchOf } from '../shell/search.ts';

export const dashboardRoutes = [
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/',
    validateSearch: searchOf('range', 'quick'),
    component: lazyView(() => import('./dashboard-page.tsx'), 'DashboardPage'),
  }),
] as const;
