import type { ContentfulStatusCode } from 'hono/utils/http-status';

/** A refusal that the caller can act on. Anything else that is thrown is our fault, and answers 500. */
export class ApiError extends Error {
  constructor(
    readonly status: ContentfulStatusCode,
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

export function notFound(message: string): ApiError {
  return new ApiError(404, 'NOT_FOUND', message);
}

export const DISK_FULL_MESSAGE = "The hub's disk is full. Free some space in its data folder.";
