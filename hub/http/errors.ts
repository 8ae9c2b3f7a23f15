import type { Context, ErrorHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { Logger } from 'pino';
import type { ZodError } from 'zod';
import { isDiskFull } from '../../shared/errors.ts';
import { ApiError, DISK_FULL_MESSAGE, invalid } from '../api-error.ts';

export function errorResponse(c: Context, { status, code, message }: ApiError): Response {
  return c.json({ error: { code, message } }, status);
}

export function handleErrors(log: Logger): ErrorHandler {
  return (error, c) => {
    if (error instanceof ApiError) return errorResponse(c, error);
    if (error instanceof HTTPException && error.status < 500) {
      return errorResponse(c, new ApiError(error.status, 'INVALID_REQUEST', error.message));
    }
    log.error({ err: error, method: c.req.method, path: c.req.path }, 'request failed');
    return errorResponse(
      c,
      isDiskFull(error)
        ? new ApiError(507, 'DISK_FULL', `${DISK_FULL_MESSAGE} This request changed nothing.`)
        : new ApiError(500, 'INTERNAL_ERROR', 'The hub failed to do this. Its log has the cause.'),
    );
  };
}

const MAX_ISSUES = 3;
const MAX_ISSUE_LENGTH = 500;

export function invalidRequest({ issues }: ZodError): ApiError {
  const parts = issues.slice(0, MAX_ISSUES).map(({ path, message }) => {
    const text = message.endsWith('received undefined') ? 'It is required.' : message;
    return (path.length > 0 ? `${path.join('.')}: ${text}` : text).slice(0, MAX_ISSUE_LENGTH);
  });
  return invalid(parts.map((part) => part.replace(/\.?$/, '.')).join(' '));
}
