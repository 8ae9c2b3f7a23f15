import { createRoute } from '@tanstack/react-router';
import { lazyView } from '../shell/lazy-view.ts';
import { rootRoute } from '../shell/root.ts';
import { searchOf } from '../shell/search.ts';

export const jobRoutes = [
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/jobs',
    validateSearch: searchOf('text', 'category', 'tag'),
    component: lazyView(() => import('./jobs-page.tsx'), 'JobsPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/jobs/new',
    validateSearch: searchOf('kind', 'template', 'file', 'copy', 'owner', 'script', 'on'),
    component: lazyView(() => import('./editor/new-job-page.tsx'), 'NewJobPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/jobs/apply',
    component: lazyView(() => import('./apply-page.tsx'), 'ApplyPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/jobs/scripts',
    validateSearch: searchOf('state', 'owner'),
    component: lazyView(() => import('./scripts-page.tsx'), 'ScriptsPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/jobs/$owner/$name',
    validateSearch: searchOf('tab', 'from', 'to', 'add'),
    component: lazyView(() => import('./job/job-page.tsx'), 'JobPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/jobs/$owner/$name/edit',
    component: lazyView(() => import('./editor/edit-job-page.tsx'), 'EditJobPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/jobs/$owner/$name/run',
    validateSearch: searchOf('schedule'),
    component: lazyView(() => import('./run/run-job-page.tsx'), 'RunJobPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/templates',
    validateSearch: searchOf('text', 'category', 'use'),
    component: lazyView(() => import('./templates/templates-page.tsx'), 'TemplatesPage'),
  }),
] as const;
