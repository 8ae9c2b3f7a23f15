/**
 * An install's output tells its progress. A line such as `[4/9] ✓ Firewall: done` changes a step's status, and all
 * that a step prints is indented, so it cannot pass for one. Only the number and the sign are read, since a
 * password that equals one of the words would be masked.
 */
import { STEP_LABELS, STEPS, type StepName, type StepStatus } from './steps.ts';

export const INDENT = '  ';

export interface Progress {
  step: StepName;
  status: Exclude<StepStatus, 'pending'>;
}

const SIGNS: Record<Progress['status'], string> = {
  running: '▸',
  done: '✓',
  skipped: '·',
  failed: '✗',
  undoing: '◂',
  undone: '↺',
};

export function progressLine({ step, status }: Progress, note?: string): string {
  const words = note === undefined ? status : `${status} (${note})`;
  return `[${STEPS.indexOf(step) + 1}/${STEPS.length}] ${SIGNS[status]} ${STEP_LABELS[step]}: ${words}`;
}

export function readProgress(line: string): Progress | undefined {
  const [, number, sign] = /^\[(\d)\/\d\] (\S) /.exec(line) ?? [];
  const step = STEPS[Number(number) - 1];
  const status = (Object.keys(SIGNS) as Progress['status'][]).find((name) => SIGNS[name] === sign);
  return step && status && { step, status };
}
