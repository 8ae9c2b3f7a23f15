import { createRouter } from '../http/routing.ts';

export function reportRoutes(_parts: object) {
  return createRouter();
}
