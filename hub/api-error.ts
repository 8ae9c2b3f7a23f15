import type { ContentfulStatusCode } from 'hono/utils/http-status';

/** A refusal that the caller can act on. Anything else that is thrown is our fault, and answers 500. */
export class ApiError extends Error {
  constructor(
    readonly status: ContentfulStatusCode,
    readonly code: string,
    message: string,
    /** It is about who asked, and so belongs in the audit log. */
    readonly isRefusal: boolean = status === 401 || status === 403,
  ) {
    super(message);
  }
}

export function notFound(message: string): ApiError {
  return new ApiError(404, 'NOT_FOUND', message);
}

export function invalid(message: string): ApiError {
  return new ApiError(400, 'INVALID_REQUEST', message);
}

export function unauthorized(message = 'The token is not valid.'): ApiError {
  return new ApiError(401, 'UNAUTHORIZED', message);
}

export function forbidden(message: string): ApiError {
  return new ApiError(403, 'FORBIDDEN', message);
}

export const DISK_FULL_MESSAGE = "The hub's disk is full. Free some space in its data folder.";
