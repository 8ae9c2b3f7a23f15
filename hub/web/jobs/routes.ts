import { createRoute, lazyRouteComponent } from '@tanstack/react-router';
import { rootRoute } from '../shell/root.ts';

export const jobRoutes = [
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/jobs',
    component: lazyRouteComponent(() => import('./jobs-page.tsx'), 'JobsPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/jobs/new',
    component: lazyRouteComponent(() => import('./new-job-page.tsx'), 'NewJobPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/jobs/$owner/$name',
    component: lazyRouteComponent(() => import('./job-page.tsx'), 'JobPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/jobs/$owner/$name/run',
    component: lazyRouteComponent(() => import('./run-job-page.tsx'), 'RunJobPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/templates',
    component: lazyRouteComponent(() => import('./templates-page.tsx'), 'TemplatesPage'),
  }),
] as const;
