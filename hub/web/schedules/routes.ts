import { createRoute } from '@tanstack/react-router';
import { lazyView } from '../shell/lazy-view.ts';
import { rootRoute } from '../shell/root.ts';
import { searchOf } from '../shell/search.ts';

export const scheduleRoutes = [
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/schedules',
    validateSearch: searchOf('text', 'state', 'sort', 'add'),
    component: lazyView(() => import('./schedules-page.tsx'), 'SchedulesPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/schedules/$owner/$id',
    validateSearch: searchOf('edit'),
    component: lazyView(() => import('./schedule-page.tsx'), 'SchedulePage'),
  }),
] as const;
