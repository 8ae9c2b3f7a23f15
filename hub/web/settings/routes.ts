import { createRoute, lazyRouteComponent } from '@tanstack/react-router';
import { rootRoute } from '../shell/root.ts';
import { searchOf } from '../shell/search.ts';

const frame = createRoute({
  getParentRoute: () => rootRoute,
  path: '/settings',
  component: lazyRouteComponent(() => import('./frame.tsx'), 'Frame'),
});
const getParentRoute = (): typeof frame => frame;

// Written inside addChildren, these would lose their types.
const sections = [
  createRoute({
    getParentRoute,
    path: '/',
    component: lazyRouteComponent(() => import('./account/account-page.tsx'), 'AccountPage'),
  }),
  createRoute({
    getParentRoute,
    path: 'keys',
    validateSearch: searchOf('text'),
    component: lazyRouteComponent(() => import('./keys/keys-page.tsx'), 'KeysPage'),
  }),
  createRoute({
    getParentRoute,
    path: 'secrets',
    validateSearch: searchOf('text', 'scope'),
    component: lazyRouteComponent(() => import('./secrets/secrets-page.tsx'), 'SecretsPage'),
  }),
  createRoute({
    getParentRoute,
    path: 'alerts',
    validateSearch: searchOf('state', 'channel', 'run'),
    component: lazyRouteComponent(() => import('./alerts/alerts-page.tsx'), 'AlertsPage'),
  }),
  createRoute({
    getParentRoute,
    path: 'projects',
    component: lazyRouteComponent(() => import('./people/projects-page.tsx'), 'ProjectsPage'),
  }),
  createRoute({
    getParentRoute,
    path: 'projects/$name',
    component: lazyRouteComponent(() => import('./people/project-page.tsx'), 'ProjectPage'),
  }),
  createRoute({
    getParentRoute,
    path: 'users',
    validateSearch: searchOf('text'),
    component: lazyRouteComponent(() => import('./people/users-page.tsx'), 'UsersPage'),
  }),
  createRoute({
    getParentRoute,
    path: 'sso',
    component: lazyRouteComponent(() => import('./people/sso-page.tsx'), 'SsoPage'),
  }),
  createRoute({
    getParentRoute,
    path: 'certificates',
    component: lazyRouteComponent(() => import('./hub/certificates-page.tsx'), 'CertificatesPage'),
  }),
  createRoute({
    getParentRoute,
    path: 'retention',
    component: lazyRouteComponent(() => import('./hub/retention-page.tsx'), 'RetentionPage'),
  }),
  createRoute({
    getParentRoute,
    path: 'audit',
    validateSearch: searchOf('actor', 'action', 'target', 'outcome', 'since', 'until'),
    component: lazyRouteComponent(() => import('./audit/audit-page.tsx'), 'AuditPage'),
  }),
  createRoute({
    getParentRoute,
    path: 'api',
    validateSearch: searchOf('text', 'tag'),
    component: lazyRouteComponent(() => import('./reference/reference-page.tsx'), 'ReferencePage'),
  }),
  createRoute({
    getParentRoute,
    path: 'api/$operation',
    component: lazyRouteComponent(() => import('./reference/operation-page.tsx'), 'OperationPage'),
  }),
] as const;

export const settingsRoutes = [frame.addChildren(sections)] as const;
