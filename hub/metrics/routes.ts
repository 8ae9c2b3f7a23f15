import { z } from 'zod';
import { projectQuerySchema } from '../../shared/api/jobs.ts';
import {
  metricsQuerySchema,
  runStatsQuerySchema,
  runStatsSchema,
  serverMetricsSchema,
} from '../../shared/api/metrics.ts';
import { overviewSchema } from '../../shared/api/overview.ts';
import { createRouter, json, route } from '../http/routing.ts';
import type { Services } from '../services.ts';
import { overview } from './overview.ts';
import { runStats } from './run-stats.ts';
import { STEP_MS } from './trace.ts';

const ofServer = route(
  { right: 'read:servers', in: 'each' },
  {
    method: 'get',
    path: '/servers/{server}/metrics',
    operationId: 'server.metrics',
    summary: "Show a server's CPU, memory and disk over time",
    tags: ['Servers'],
    request: {
      params: z.object({ server: z.string().describe('Its name or id.') }),
      query: metricsQuerySchema,
    },
    responses: { 200: json(serverMetricsSchema, 'The points.') },
  },
);

const ofRuns = route(
  { right: 'read:runs', in: 'each' },
  {
    method: 'get',
    path: '/run-stats',
    operationId: 'run.stats',
    summary: 'Count runs by outcome over time, with their durations',
    tags: ['Runs'],
    request: { query: runStatsQuerySchema },
    responses: { 200: json(runStatsSchema, 'The statistics.') },
  },
);

const summary = route(
  { right: 'read:runs', in: 'each' },
  {
    method: 'get',
    path: '/overview',
    operationId: 'overview.show',
    summary: 'Sum up servers, runs and schedules, with what needs attention',
    tags: ['Health'],
    request: { query: projectQuerySchema },
    responses: {
      200: json(overviewSchema, "The overview. A part that a key's scopes do not cover is empty."),
    },
  },
);

export function metricRoutes(parts: Pick<Services, 'db' | 'presence' | 'servers' | 'metrics'>) {
  return createRouter()
    .openapi(ofServer, async (c) => {
      const { range } = c.req.valid('query');
      const { id, name } = await parts.servers.get(c.var.caller, c.req.param('server'));
      const points = await parts.metrics.pointsOf(id, range);
      return c.json({ server: name, range, stepMs: STEP_MS[range], points }, 200);
    })
    .openapi(ofRuns, async (c) => c.json(await runStats(parts.db, c.var.caller, c.req.valid('query')), 200))
    .openapi(summary, async (c) =>
      c.json(await overview(parts, c.var.caller, c.req.valid('query').project), 200),
    );
}
