import { createRouter } from '../http/routing.ts';

export function retentionRoutes(_parts: object) {
  return createRouter();
}
