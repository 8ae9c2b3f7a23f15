import type { MiddlewareHandler } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { LIMITS } from '../../shared/limits.ts';
import { formatSize } from '../../shared/units.ts';
import { ApiError } from '../api-error.ts';

export const limitBody: MiddlewareHandler = bodyLimit({
  maxSize: LIMITS.bodyBytes,
  onError: () => {
    throw new ApiError(
      413,
      'BODY_TOO_LARGE',
      `The request is over the limit of ${formatSize(LIMITS.bodyBytes)}.`,
    );
  },
});

/** A body of another type would be taken for an empty one, and its fields silently left at their defaults. */
export const requireJson: MiddlewareHandler = async (c, next) => {
  const hasBody = Number(c.req.header('content-length')) > 0 || c.req.header('transfer-encoding');
  if (hasBody && !/^application\/json\b/i.test(c.req.header('content-type') ?? '')) {
    throw new ApiError(
      415,
      'UNSUPPORTED_MEDIA_TYPE',
      'Send JSON, with the header Content-Type: application/json',
    );
  }
  await next();
};
