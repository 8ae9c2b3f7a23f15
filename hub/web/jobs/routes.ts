import { createRoute, lazyRouteComponent } from '@tanstack/react-router';
import { rootRoute } from '../shell/root.ts';
import { searchOf } from '../shell/search.ts';

export const jobRoutes = [
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/jobs',
    validateSearch: searchOf('text', 'category', 'tag'),
    component: lazyRouteComponent(() => import('./jobs-page.tsx'), 'JobsPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/jobs/new',
    validateSearch: searchOf('kind', 'template', 'file', 'copy', 'owner', 'script', 'on'),
    component: lazyRouteComponent(() => import('./editor/new-job-page.tsx'), 'NewJobPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/jobs/apply',
    component: lazyRouteComponent(() => import('./apply-page.tsx'), 'ApplyPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/jobs/scripts',
    validateSearch: searchOf('state', 'owner'),
    component: lazyRouteComponent(() => import('./scripts-page.tsx'), 'ScriptsPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/jobs/$owner/$name',
    validateSearch: searchOf('tab', 'from', 'to', 'add'),
    component: lazyRouteComponent(() => import('./job/job-page.tsx'), 'JobPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/jobs/$owner/$name/edit',
    component: lazyRouteComponent(() => import('./editor/edit-job-page.tsx'), 'EditJobPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/jobs/$owner/$name/run',
    validateSearch: searchOf('schedule'),
    component: lazyRouteComponent(() => import('./run/run-job-page.tsx'), 'RunJobPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/templates',
    validateSearch: searchOf('text', 'category', 'use'),
    component: lazyRouteComponent(() => import('./templates/templates-page.tsx'), 'TemplatesPage'),
  }),
] as const;
