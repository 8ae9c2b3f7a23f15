import { z } from 'zod';
import {
  runExportQuerySchema,
  runReachSchema,
  runResultsSchema,
  selectorPreviewQuerySchema,
  selectorPreviewSchema,
} from '../../shared/api/run-reports.ts';
import { runSummarySchema } from '../../shared/api/runs.ts';
import type { Db } from '../db/schema.ts';
import type { Presence } from '../fleet/presence.ts';
import { createRouter, json, route } from '../http/routing.ts';
import { pullStream } from '../http/streaming.ts';
import { type ExportParts, exportRuns } from './export.ts';
import type { StoredOutput } from './output/stored-output.ts';
import { reachOf } from './reach.ts';
import { Results } from './results.ts';
import { runParams } from './routes.ts';
import { previewSelector } from './selector-preview.ts';

const tags = ['Runs'];
const TYPES = { csv: 'text/csv; charset=utf-8', json: 'application/json' };

const showResults = route(
  { right: 'read:runs', in: 'run' },
  {
    method: 'get',
    path: '/runs/{id}/results',
    operationId: 'run.results',
    summary: "Group a run's servers by status, exit code and output",
    tags,
    request: { params: runParams },
    responses: { 200: json(runResultsSchema, 'The groups, failures first.') },
  },
);

const showReach = route(
  { right: 'read:runs', in: 'run' },
  {
    method: 'get',
    path: '/runs/{id}/reach',
    operationId: 'run.reach',
    summary: "Count a run's servers, through all the steps of a workflow",
    tags,
    request: { params: runParams },
    responses: { 200: json(runReachSchema, 'The numbers.') },
  },
);

const exportHistory = route(
  { right: 'read:runs', in: 'each' },
  {
    method: 'get',
    path: '/run-export',
    operationId: 'run.export',
    summary: 'Download all the runs that pass a filter',
    tags,
    request: { query: runExportQuerySchema },
    responses: {
      200: {
        description: 'The runs, without their tasks. If it cannot be finished, the connection breaks.',
        content: {
          'text/csv': { schema: z.string() },
          'application/json': { schema: z.array(runSummarySchema) },
        },
      },
    },
  },
);

const preview = route(
  { right: 'read:servers', in: 'query' },
  {
    method: 'get',
    path: '/selector-preview',
    operationId: 'selector.preview',
    summary: 'Count the servers that a selector matches, and suggest how to finish it',
    tags,
    request: { query: selectorPreviewQuerySchema },
    responses: { 200: json(selectorPreviewSchema, 'The matches, or what is wrong with it.') },
  },
);

export function reportRoutes(parts: ExportParts & { db: Db; stored: StoredOutput; presence: Presence }) {
  const results = new Results(parts);
  return createRouter()
    .openapi(showResults, async (c) => c.json(await results.of(c.req.param('id')), 200))
    .openapi(showReach, async (c) => c.json(await reachOf(parts.db, c.req.param('id')), 200))
    .openapi(exportHistory, (c) => {
      const query = c.req.valid('query');
      const body = pullStream(c, (until) => exportRuns(parts, c.var.caller, query, until));
      return c.body(body, 200, {
        'Content-Type': TYPES[query.format],
        'Content-Disposition': `attachment; filename="drover-runs.${query.format}"`,
        'X-Accel-Buffering': 'no',
      });
    })
    .openapi(preview, async (c) => {
      const { project, caller } = c.var;
      const choice = { project, on: c.req.valid('query').on, isHubAdmin: caller.isAdmin };
      return c.json(await previewSelector(parts, choice), 200);
    });
}
