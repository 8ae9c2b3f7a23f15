import type { Context } from 'hono';
import { errorCode } from '../../../shared/errors.ts';
import { ApiError, notFound } from '../../api-error.ts';
import type { Env } from '../../http/routing.ts';
import { whileAllowed } from '../../http/streaming.ts';
import type { Pace } from './line-index.ts';
import type { Turns } from './turns.ts';

/** After this, a request is answered with what there is, and the caller asks for the rest. */
const ANSWER_AFTER_MS = 300;

/** Does a request's scan of output in turns with other work, and only while its caller waits and may have it. */
export function paced<Result>(
  c: Context<Env>,
  turns: Turns,
  work: (pace: Pace) => Promise<Result>,
): Promise<Result> {
  const deadline = performance.now() + ANSWER_AFTER_MS;
  const isLate = (): boolean => performance.now() > deadline;
  return whileAllowed(c, (signal) =>
    turns.take(c.var.caller.id, async (takeTurn) => {
      const giveWay = async (): Promise<void> => {
        await takeTurn();
        if (signal.aborted) throw new ApiError(503, 'OVERLOADED', 'The request was broken off. Try again.');
      };
      try {
        return await work({ giveWay, isLate });
      } catch (error) {
        // A run that is being deleted loses its files before its rows.
        throw errorCode(error) === 'ENOENT' ? notFound('The output of this task has been deleted.') : error;
      }
    }),
  );
}
