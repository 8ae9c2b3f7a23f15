import { createRoute } from '@tanstack/react-router';
import { lazyView } from '../shell/lazy-view.ts';
import { rootRoute } from '../shell/root.ts';
import { searchOf } from '../shell/search.ts';

export const outputRoutes = [
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/runs/$id/output/$task',
    validateSearch: searchOf('line', 'find', 'level'),
    component: lazyView(() => import('./output-page.tsx'), 'OutputPage'),
  }),
] as const;
