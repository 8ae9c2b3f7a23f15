import { matchPageSchema, matchQuerySchema } from '../../shared/api/lines.ts';
import { searchPageSchema, searchQuerySchema } from '../../shared/api/search.ts';
import { createRouter, json, route } from '../http/routing.ts';
import { whileAllowed } from '../http/streaming.ts';
import { requireTask } from '../runs/history.ts';
import { paced } from '../runs/output/paced.ts';
import { Turns } from '../runs/output/turns.ts';
import { taskParams } from '../runs/routes.ts';
import { matchLines } from './match-lines.ts';
import { OutputSearch, type SearchParts } from './search.ts';

const searchOutput = route(
  { right: 'read:runs', in: 'each' },
  {
    method: 'get',
    path: '/output-search',
    operationId: 'output.search',
    summary: 'Find the lines of output that contain a text, newest run first',
    description: 'A page can be short, or empty. The search is over only when `nextCursor` is null.',
    tags: ['Output'],
    request: { query: searchQuerySchema },
    responses: { 200: json(searchPageSchema, 'A page of hits.') },
  },
);

const matchInTask = route(
  { right: 'read:runs', in: 'run' },
  {
    method: 'get',
    path: '/runs/{id}/tasks/{task}/matches',
    operationId: 'task.matches',
    summary: 'Count and find the lines of one task that contain a text',
    description: 'The count is whole only when `next` is null. Until then, ask again from there and add up.',
    tags: ['Output'],
    request: { params: taskParams, query: matchQuerySchema },
    responses: { 200: json(matchPageSchema, 'The matches up to `next`.') },
  },
);

export function searchRoutes(parts: SearchParts) {
  const turns = new Turns({ name: 'searches', most: 8, mostPerCaller: 4 });
  const search = new OutputSearch(parts, turns);
  return createRouter()
    .openapi(searchOutput, async (c) =>
      c.json(await whileAllowed(c, (signal) => search.page(c.var.caller, c.req.valid('query'), signal)), 200),
    )
    .openapi(matchInTask, async (c) => {
      const { id, outputBytes } = await requireTask(parts.db, c.req.param('id'), c.req.param('task'));
      const index = parts.stored.indexes.of(id);
      const query = c.req.valid('query');
      return c.json(await paced(c, turns, (pace) => matchLines(index, outputBytes, query, pace)), 200);
    });
}
