import { LEVELS, type Level } from '../../../shared/output/levels.ts';
import type { LineRange } from '../../../shared/output/line-ranges.ts';
import type { LineIndex, Pace } from './line-index.ts';
import { countOf, LineWalk, NO_LEVEL, type RawLine } from './line-walk.ts';

export interface Selection {
  /** In rising order, without overlap. */
  ranges: LineRange[];
  level: Level | undefined;
  /** How much the task has. */
  outputBytes: number;
}

export interface Selected {
  lines: { line: RawLine; position: number }[];
  /** They have no newline yet. */
  areUnfinished: boolean;
  /** The first position that is still to come, or null at the end. */
  next: number | null;
}

/**
 * The lines in some ranges, a step's worth at a time, with what lies between them skipped by the index.
 * If the index is not built that far in time, the last `next` is not null.
 */
export async function* selectLines(
  index: LineIndex,
  { ranges, level, outputBytes }: Selection,
  pace: Pace,
): AsyncGenerator<Selected> {
  const lastWanted = ranges.at(-1)?.[1] ?? 0;
  await index.grow(outputBytes, pace, () => countOf(index.tally, level) >= lastWanted);
  const end = index.offset;
  const leastSeverity = level ? LEVELS.indexOf(level) : NO_LEVEL;
  let walk = new LineWalk(index.markBefore(ranges[0]?.[0] ?? 1, level));
  let at = 0;
  let lines: Selected['lines'] = [];

  const visit = (line: RawLine): void => {
    const range = ranges[at];
    if (!range || line.severity < leastSeverity) return;
    const position = level ? (walk.entries[leastSeverity] ?? 0) : line.number;
    if (position >= range[0]) lines.push({ line, position });
    if (position >= range[1]) at++;
  };
  const nextWanted = (): number | null => {
    const range = ranges[at];
    return range ? Math.max(range[0], countOf(walk, level) + 1) : null;
  };

  while (walk.offset < end) {
    for await (const step of index.steps(walk.offset, end)) {
      lines = [];
      for (const record of step) walk.write(record, visit);
      const next = nextWanted();
      yield { lines, areUnfinished: false, next };
      if (next === null) return;
      await pace.giveWay();
      const mark = index.markBefore(next, level);
      if (mark.offset <= walk.offset || mark.offset > end) continue;
      walk = new LineWalk(mark);
      break;
    }
  }
  lines = [];
  if (end >= outputBytes) walk.finish(visit);
  yield { lines, areUnfinished: true, next: end >= outputBytes ? null : nextWanted() };
}
