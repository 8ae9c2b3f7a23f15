import { createRootRoute, retainSearchParams } from '@tanstack/react-router';
import { searchOf } from './search.ts';
import { Shell } from './shell.tsx';

export const rootRoute = createRootRoute({
  component: Shell,
  validateSearch: searchOf('project'),
  search: { middlewares: [retainSearchParams<{ project?: string | undefined }>(['project'])] },
});
