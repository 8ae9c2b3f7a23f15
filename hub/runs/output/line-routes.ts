import { createRouter } from '../../http/routing.ts';

export function lineRoutes(_parts: object) {
  return createRouter();
}
