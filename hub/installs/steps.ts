/** The statuses of an action's steps, and its warnings, from its task's output. */
import { INDENT, type Progress, readProgress } from '../../shared/catalog/progress.ts';
import type { StepName, StepStatus } from '../../shared/catalog/steps.ts';
import type { Status } from '../../shared/statuses.ts';
import type { StoredOutput } from '../runs/output/stored-output.ts';
import { INSTALL_LIMITS } from './limits.ts';

export type StepStatuses = Partial<Record<StepName, StepStatus>>;

/** More than what is read of a line, which may arrive in two parts. Reading one again does no harm. */
const LOOK_BACK_BYTES = INSTALL_LIMITS.warningBytes + 100;
const PREFIX_BYTES = 16;
const WARNING = `\n${INDENT}Warning: `;

/** Every line that begins in it comes after a newline. */
export async function outputBetween(
  stored: Pick<StoredOutput, 'ofTask'>,
  taskId: string,
  from: number,
  to: number,
): Promise<Buffer> {
  const start = Math.max(0, from - LOOK_BACK_BYTES);
  const parts: Buffer[] = start === 0 ? [Buffer.from('\n')] : [];
  for await (const records of stored.ofTask(taskId, start, to))
    for (const { stream, data } of records) if (stream !== 'stderr') parts.push(data);
  return Buffer.concat(parts);
}

export function progressIn(bytes: Buffer): Progress[] {
  const found: Progress[] = [];
  for (let at = bytes.indexOf('\n['); at >= 0; at = bytes.indexOf('\n[', at + 1)) {
    const progress = readProgress(bytes.toString('utf8', at + 1, at + PREFIX_BYTES));
    if (progress) found.push(progress);
  }
  return found;
}

/** One that has not arrived whole is left for the next look. */
export function warningsIn(bytes: Buffer): string[] {
  const { warningBytes } = INSTALL_LIMITS;
  const found: string[] = [];
  for (let at = bytes.indexOf(WARNING); at >= 0; at = bytes.indexOf(WARNING, at + 1)) {
    const text = bytes.subarray(at + WARNING.length).subarray(0, warningBytes);
    const end = text.indexOf('\n');
    if (end >= 0) found.push(text.toString('utf8', 0, end));
    else if (text.length === warningBytes) found.push(`${text.toString().replace(/\ufffd$/, '')}…`);
  }
  return found;
}

export function withWarnings(warnings: string[], news: string[]): string[] {
  return [...new Set([...warnings, ...news])].slice(0, INSTALL_LIMITS.warnings);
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
