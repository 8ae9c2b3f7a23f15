import './base.css';
import { QueryClientProvider } from '@tanstack/react-query';
import { RouterProvider } from '@tanstack/react-router';
import { createRoot } from 'react-dom/client';
import { live } from './client/live.ts';
import { queryClient } from './client/queries.ts';
import { router } from './router.ts';
import { applyTheme } from './shell/theme.ts';

applyTheme();
live.connect();
createRoot(document.getElementById('app') as HTMLElement).render(
  <QueryClientProvider client={queryClient}>
    <RouterProvider router={router} />
  </QueryClientProvider>,
);
