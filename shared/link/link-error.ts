import { errorMessage } from '../errors.ts';
import { MAX_REASON_LENGTH, type Outcome } from './messages.ts';

/** Why a call or a stream failed. The message is a clause, to follow the server's name. */
export class LinkError extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

export function failure(error: unknown): Outcome {
  const code = error instanceof LinkError ? error.code : 'FAILED';
  return { error: { code, message: errorMessage(error).slice(0, MAX_REASON_LENGTH) } };
}

export function resultOf({ result, error }: Outcome): unknown {
  if (error) throw new LinkError(error.code, error.message);
  return result;
}
