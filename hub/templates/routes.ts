import { createRouter } from '../http/routing.ts';
import type { Services } from '../services.ts';

export function templateRoutes(_parts: Pick<Services, 'db'>) {
  return createRouter();
}
