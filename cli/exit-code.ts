import { constants } from 'node:os';
import type { Run } from '../shared/api/runs.ts';

/** As with ssh: the command did not run, or its result is not known. */
export const NO_RESULT = 255;
export const TIMED_OUT = 124;
export const INTERRUPTED = 130;

/** With one target, the command's own. With several, 0 only if every task completed. */
export function exitCodeOf({ tasks }: Run): number {
  const [task] = tasks;
  if (!task || tasks.length > 1) return tasks.every(({ status }) => status === 'completed') ? 0 : 1;
  if (task.status === 'completed') return 0;
  if (task.status === 'timeout') return TIMED_OUT;
  if (task.status === 'cancelled') return INTERRUPTED;
  if (task.status !== 'failed') return NO_RESULT;
  const signal = constants.signals[task.signal as NodeJS.Signals] as number | undefined;
  return task.exitCode || (signal ? 128 + signal : NO_RESULT);
}
