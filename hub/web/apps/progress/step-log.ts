import { INDENT, readProgress } from '../../../../shared/catalog/progress.ts';
import type { StepName } from '../../../../shared/catalog/steps.ts';

/** Of each step, the last this many lines are kept, each cut to this length. The run's page has all. */
export const KEPT_LINES = 500;
const LINE_LENGTH = 2000;

export interface Printed {
  lines: string[];
  /** How many came before those. */
  dropped: number;
  /** The number of its first progress line in the task's output. */
  start: number;
  /** What its last progress line says in brackets, such as why it was skipped. */
  note?: string | undefined;
}

/** A task's output, sorted by step. `other` is what was printed outside any. */
export interface StepLog {
  parts: Partial<Record<StepName | 'other', Printed>>;
  current: StepName | 'other';
  /** The number of the last line that it holds. */
  read: number;
}

export const EMPTY_LOG: StepLog = { parts: {}, current: 'other', read: 0 };

export function withLines(log: StepLog, lines: readonly { number: number; text: string }[]): StepLog {
  const parts = structuredClone(log.parts);
  let { current } = log;
  for (const { number, text } of lines) {
    const progress = readProgress(text);
    const name = progress?.step ?? current;
    const part = parts[name] ?? { lines: [], dropped: 0, start: number };
    parts[name] = part;
    if (progress) {
      part.note = /^[^(]*\((.*)\)$/.exec(text)?.[1];
      if (progress.status === 'undoing' && part.lines.length > 0) add(part, '— Undoing —');
      current = progress.status === 'running' || progress.status === 'undoing' ? progress.step : 'other';
    } else add(part, text.startsWith(INDENT) ? text.slice(INDENT.length) : text);
  }
  return { parts, current, read: lines.at(-1)?.number ?? log.read };
}

function add(part: Printed, text: string): void {
  part.lines.push(text.length > LINE_LENGTH ? `${text.slice(0, LINE_LENGTH)}…` : text);
  if (part.lines.length <= KEPT_LINES) return;
  part.lines.shift();
  part.dropped += 1;
}
