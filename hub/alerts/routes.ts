import { createRouter } from '../http/routing.ts';
import type { Services } from '../services.ts';

export function alertRoutes(_parts: Pick<Services, 'db'>) {
  return createRouter();
}
