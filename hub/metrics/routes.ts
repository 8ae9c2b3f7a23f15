import { createRouter } from '../http/routing.ts';

export function metricRoutes(_parts: object) {
  return createRouter();
}
