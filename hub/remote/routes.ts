import { createRouter } from '../http/routing.ts';

export function remoteRoutes(_parts: object) {
  return createRouter();
}
