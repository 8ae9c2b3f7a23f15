import { createRoute } from '@tanstack/react-router';
import { lazyView } from '../shell/lazy-view.ts';
import { rootRoute } from '../shell/root.ts';
import { searchOf } from '../shell/search.ts';

const prepareWizard = (): Promise<unknown> => import('./wizard/without-eval.ts');

export const appRoutes = [
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/catalog',
    validateSearch: searchOf('text', 'category', 'tags'),
    component: lazyView(() => import('./catalog/catalog-page.tsx'), 'CatalogPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    // Not /catalog/new, as a template may have that id.
    path: '/catalog/templates/new',
    component: lazyView(() => import('./catalog/editor-pages.tsx'), 'NewTemplatePage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/catalog/$id',
    validateSearch: searchOf('server'),
    component: lazyView(() => import('./catalog/template-page.tsx'), 'TemplatePage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/catalog/$id/edit',
    component: lazyView(() => import('./catalog/editor-pages.tsx'), 'EditTemplatePage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/catalog/$id/install',
    validateSearch: searchOf('on', 'method', 'name', 'from', 'step'),
    component: lazyView(() => prepareWizard().then(() => import('./wizard/install-page.tsx')), 'InstallPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/installs',
    validateSearch: searchOf('text', 'state'),
    component: lazyView(() => import('./installs/installs-page.tsx'), 'InstallsPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/installs/history',
    validateSearch: searchOf('name', 'on'),
    component: lazyView(() => import('./installs/history-page.tsx'), 'HistoryPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/installs/runs/$id',
    validateSearch: searchOf('server'),
    component: lazyView(() => import('./progress/progress-page.tsx'), 'ProgressPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/installs/$id',
    component: lazyView(() => import('./installs/app-page.tsx'), 'AppPage'),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/installs/$id/reconfigure',
    validateSearch: searchOf('step'),
    component: lazyView(
      () => prepareWizard().then(() => import('./wizard/change-pages.tsx')),
      'ReconfigurePage',
    ),
  }),
  createRoute({
    getParentRoute: () => rootRoute,
    path: '/installs/$id/upgrade',
    validateSearch: searchOf('step'),
    component: lazyView(() => prepareWizard().then(() => import('./wizard/change-pages.tsx')), 'UpgradePage'),
  }),
] as const;
