import { z } from 'zod';
import { artifactQuerySchema, artifactSchema } from '../../../shared/api/artifacts.ts';
import { pageOf } from '../../../shared/api/fields.ts';
import { ApiError } from '../../api-error.ts';
import { createRouter, json, route } from '../../http/routing.ts';
import { pullStream } from '../../http/streaming.ts';
import type { Services } from '../../services.ts';
import { parseByteRange } from '../output/byte-range.ts';
import { runParams } from '../routes.ts';
import { Artifacts } from './artifacts.ts';

const tags = ['Artifacts'];
const params = runParams.extend({ artifact: z.string().describe("The artifact's id.") });

const list = route(
  { right: 'read:runs', in: 'run' },
  {
    method: 'get',
    path: '/runs/{id}/artifacts',
    operationId: 'artifact.list',
    summary: "List a run's artifacts, and the files that were not kept",
    tags,
    request: { params: runParams, query: artifactQuerySchema },
    responses: { 200: json(pageOf(artifactSchema), 'One page of them, task by task.') },
  },
);

const download = route(
  { right: 'read:runs', in: 'run' },
  {
    method: 'get',
    path: '/runs/{id}/artifacts/{artifact}',
    operationId: 'artifact.download',
    summary: 'Download an artifact',
    description: 'It honours a `Range` header. Secrets in it are not masked.',
    tags,
    request: { params },
    responses: { 200: { description: 'Its bytes.' }, 206: { description: 'The range that was asked for.' } },
  },
);

const remove = route(
  { right: 'write:runs', in: 'run' },
  {
    method: 'delete',
    path: '/runs/{id}/artifacts/{artifact}',
    operationId: 'artifact.delete',
    audit: { byHandler: true },
    summary: 'Delete an artifact',
    tags,
    request: { params },
    responses: { 200: json(artifactSchema, 'The artifact as it was.') },
  },
);

export function artifactRoutes({ db, blobs, ledger }: Pick<Services, 'db' | 'blobs' | 'ledger'>) {
  const artifacts = new Artifacts(db, blobs, ledger);
  return createRouter()
    .openapi(list, async (c) => c.json(await artifacts.list(c.req.param('id'), c.req.valid('query')), 200))
    .openapi(download, async (c) => {
      const found = await artifacts.requireStored(c.req.param('id'), c.req.param('artifact'));
      const { size } = found;
      const range = parseByteRange(c.req.header('range'), size);
      if (range === 'unsatisfiable') {
        c.header('Content-Range', `bytes */${size}`);
        throw new ApiError(416, 'RANGE_NOT_SATISFIABLE', `The artifact has ${size} bytes.`);
      }
      const { start, end } = range ?? { start: 0, end: size };
      // A task wrote it, so no browser may show it as a page of this hub.
      const headers = {
        'Content-Type': 'application/octet-stream',
        'Content-Disposition': attachment(found.name),
        'Content-Security-Policy': "default-src 'none'; sandbox",
        'Content-Length': String(end - start),
        'Accept-Ranges': 'bytes',
        ...(range && { 'Content-Range': `bytes ${start}-${end - 1}/${size}` }),
      };
      return c.body(
        pullStream(c, () => artifacts.read(found, start, end)),
        range ? 206 : 200,
        headers,
      );
    })
    .openapi(remove, async (c) =>
      c.json(await artifacts.delete(c.req.param('id'), c.req.param('artifact'), c.var.trail), 200),
    );
}

/** RFC 6266: a plain name for old clients, and the true one in percent-encoding. */
function attachment(path: string): string {
  const name = path.slice(path.lastIndexOf('/') + 1);
  const encoded = Buffer.from(name)
    .toString('latin1')
    .replace(/[^\w.-]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);
  return `attachment; filename="${name.replace(/[^\w.-]/g, '_')}"; filename*=UTF-8''${encoded}`;
}
