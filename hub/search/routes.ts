import { searchPageSchema, searchQuerySchema } from '../../shared/api/search.ts';
import { createRouter, json, route } from '../http/routing.ts';
import { whileAllowed } from '../http/streaming.ts';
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

export function searchRoutes(parts: SearchParts) {
  const search = new OutputSearch(parts);
  return createRouter().openapi(searchOutput, async (c) =>
    c.json(await whileAllowed(c, (signal) => search.page(c.var.caller, c.req.valid('query'), signal)), 200),
  );
}
