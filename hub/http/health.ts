import { z } from 'zod';
import { createRouter, route } from './routing.ts';

export interface Health {
  /** Throws if the database does not answer. */
  checkDatabase(): Promise<unknown>;
  /** False while the hub cannot store what it is given. */
  isAcceptingWork(): boolean;
}

const text = (description: string) => ({ description, content: { 'text/plain': { schema: z.string() } } });

function probe<const Path extends string>(path: Path, summary: string) {
  return route('public', {
    method: 'get',
    path,
    operationId: `health.${path.slice(1)}`,
    summary,
    tags: ['Health'],
    responses: { 200: text('`ok`'), 503: text('It is not so.') },
  });
}

export function healthRoutes(health: Health) {
  const isHealthy = (): Promise<boolean> =>
    health.checkDatabase().then(
      () => true,
      () => false,
    );
  return createRouter()
    .openapi(probe('/livez', 'The process answers'), (c) => c.text('ok', 200))
    .openapi(probe('/healthz', 'The database answers'), async (c) =>
      (await isHealthy()) ? c.text('ok', 200) : c.text('unhealthy', 503),
    )
    .openapi(probe('/readyz', 'The hub can take work'), async (c) =>
      health.isAcceptingWork() && (await isHealthy()) ? c.text('ok', 200) : c.text('not ready', 503),
    );
}
