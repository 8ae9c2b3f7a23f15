import { REMOTE_LIMITS } from '../../shared/link/features.ts';
import { LinkError } from '../../shared/link/link-error.ts';
import type { LinkStream } from '../../shared/link/stream.ts';
import { ApiError } from '../api-error.ts';
import type { Visit } from './visit.ts';

export const CANCELLED = new ApiError(400, 'CLIENT_LEFT', 'The client stopped the download.');

export interface Download {
  /** It fails, and does not end, if the file is not whole. */
  body: ReadableStream<Uint8Array>;
  headers: Record<string, string>;
}

/** Calls `respond` once the file is open, and resolves when the download is over. */
export async function download(
  visit: Visit,
  asked: string,
  respond: (download: Download) => void,
): Promise<void> {
  const { stream, path, size } = await visit.open('files.read', {
    project: visit.visitor.project,
    path: asked,
  });
  visit.endWhenIdle(REMOTE_LIMITS.downloadIdleMs);
  const source = wholeFile(stream, size);
  let bytes = 0;
  const error = await new Promise<ApiError | undefined>((resolve) => {
    let isWhole = false;
    const body = new ReadableStream<Uint8Array>(
      {
        start(controller) {
          const fail = (): void => {
            if (isWhole) return;
            const why = visit.explain(undefined);
            controller.error(why);
            resolve(why);
          };
          if (visit.ended.aborted) fail();
          else visit.ended.addEventListener('abort', fail);
        },
        async pull(controller) {
          const next = await source.next().catch((cause) => visit.end(cause));
          if (!next || visit.ended.aborted) return;
          visit.touch();
          if (next.value) controller.enqueue(next.value);
          bytes += next.value?.length ?? 0;
          if (!next.done && bytes !== size) return;
          isWhole = true;
          controller.close();
          resolve(undefined);
        },
        cancel: () => visit.end(CANCELLED),
      },
      { highWaterMark: 0 },
    );
    respond({ body, headers: headersFor(path, size) });
  });
  await visit.recordEnd('file.download.end', error ? 'failed' : 'ok', { path, bytes, code: error?.code });
}

async function* wholeFile(stream: LinkStream, size: number | null): AsyncGenerator<Buffer, undefined> {
  let bytes = 0;
  for await (const data of stream.read()) {
    bytes += data.length;
    if (size !== null && bytes > size) break;
    yield data;
  }
  if (size === null || bytes <= size) await stream.result();
  if (size !== null && bytes !== size)
    throw new LinkError('BAD_ANSWER', `its agent sent ${bytes} of ${size} bytes`);
}

/** A server wrote it, so no browser may show it as a page of this hub. */
function headersFor(path: string, size: number | null): Record<string, string> {
  const name = path.slice(path.lastIndexOf('/') + 1).slice(0, 255);
  const encoded = Buffer.from(name).toString('hex').replace(/../g, '%$&');
  return {
    'Content-Type': 'application/octet-stream',
    'Content-Disposition': `attachment; filename="${name.replace(/[^\w.-]/g, '_')}"; filename*=UTF-8''${encoded}`,
    'Content-Security-Policy': "default-src 'none'; sandbox",
    'Cache-Control': 'no-store',
    'X-Accel-Buffering': 'no',
    // Without these, a body that fails at its very start would be sent as a short one, or be waited for.
    Connection: 'close',
    ...(size === null ? { 'Transfer-Encoding': 'chunked' } : { 'Content-Length': String(size) }),
  };
}
