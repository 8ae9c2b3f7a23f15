/** The statuses of an action's steps, from its task's output. */
import { type Progress, readProgress } from '../../shared/catalog/progress.ts';
import type { StepName, StepStatus } from '../../shared/catalog/steps.ts';
import type { Status } from '../../shared/statuses.ts';
import type { StoredOutput } from '../runs/output/stored-output.ts';

export type StepStatuses = Partial<Record<StepName, StepStatus>>;

/** More than what is read of a progress line, which may arrive in two parts. Reading one again does no harm. */
const LOOK_BACK_BYTES = 256;
const PREFIX_BYTES = 16;

export async function progressBetween(
  stored: Pick<StoredOutput, 'ofTask'>,
  taskId: string,
  from: number,
  to: number,
): Promise<Progress[]> {
  const start = Math.max(0, from - LOOK_BACK_BYTES);
  const parts: Buffer[] = start === 0 ? [Buffer.from('\n')] : [];
  for await (const records of stored.ofTask(taskId, start, to))
    for (const { stream, data } of records) if (stream !== 'stderr') parts.push(data);
  const bytes = Buffer.concat(parts);
  const found: Progress[] = [];
  for (let at = bytes.indexOf('\n['); at >= 0; at = bytes.indexOf('\n[', at + 1)) {
    const progress = readProgress(bytes.toString('utf8', at + 1, at + PREFIX_BYTES));
    if (progress) found.push(progress);
  }
  return found;
}

/** A step that is not the template's counts only if something was done, as to an earlier version's. */
export function withProgress(steps: StepStatuses, news: Progress[]): StepStatuses {
  const result = { ...steps };
  for (const { step, status } of news) if (step in result || status !== 'skipped') result[step] = status;
  return result;
}

/** For a task that is over. Its last progress lines may never have been printed, or have fallen to the cap. */
export function concluded(steps: StepStatuses, status: Status, isApply: boolean): StepStatuses {
  const completed = { pending: isApply ? 'done' : 'skipped', running: 'done', undoing: 'undone' } as const;
  const endings: Partial<Record<StepStatus, StepStatus>> =
    status === 'completed' ? completed : { running: 'failed', undoing: 'failed' };
  return Object.fromEntries(Object.entries(steps).map(([step, last]) => [step, endings[last] ?? last]));
}
