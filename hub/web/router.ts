import { createRouter } from '@tanstack/react-router';
import { aiRoutes } from './ai/routes.ts';
import { appRoutes } from './apps/routes.ts';
import { BASE_PATH } from './client/api.ts';
import { containerRoutes } from './containers/routes.ts';
import { dashboardRoutes } from './dashboard/routes.ts';
import { environmentRoutes } from './environments/routes.ts';
import { imageRoutes } from './images/routes.ts';
import { jobRoutes } from './jobs/routes.ts';
import { outputRoutes } from './output/routes.ts';
import { remoteRoutes } from './remote/routes.ts';
import { runRoutes } from './runs/routes.ts';
import { scheduleRoutes } from './schedules/routes.ts';
import { serverRoutes } from './servers/routes.ts';
import { settingsRoutes } from './settings/routes.ts';
import { Crashed, NoSuchPage } from './shell/dead-ends.tsx';
import { rootRoute } from './shell/root.ts';
import { parseSearch, stringifySearch } from './shell/search.ts';
import { Loading } from './ui/states.tsx';
import { workloadRoutes } from './workloads/routes.ts';

// A new first part of a path must also be listed in hub/site/routes.ts.
export const router = createRouter({
  routeTree: rootRoute.addChildren([
    ...dashboardRoutes,
    ...runRoutes,
    ...outputRoutes,
    ...serverRoutes,
    ...remoteRoutes,
    ...jobRoutes,
    ...scheduleRoutes,
    ...aiRoutes,
    ...containerRoutes,
    ...imageRoutes,
    ...workloadRoutes,
    ...environmentRoutes,
    ...appRoutes,
    ...settingsRoutes,
  ]),
  basepath: BASE_PATH || '/',
  parseSearch,
  stringifySearch,
  defaultPreload: 'intent',
  defaultPendingComponent: Loading,
  defaultErrorComponent: Crashed,
  defaultNotFoundComponent: NoSuchPage,
});

declare module '@tanstack/react-router' {
  interface Register {
    router: typeof router;
  }
}
