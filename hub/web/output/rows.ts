import type { Fold } from '../../../shared/api/lines.ts';

/** How many rows are in the page at once. */
export const WINDOW_ROWS = 240;

/** A run of lines that are hidden. */
interface Hidden {
  first: number;
  last: number;
}

/** Which lines are left as rows, once the closed folds have hidden theirs. Rows count from 0, and positions from 1. */
export class Rows {
  readonly count: number;
  private readonly hidden: Hidden[] = [];

  /** `closed` is in the order of their first lines. They may nest and overlap. */
  constructor(total: number, closed: Pick<Fold, 'first' | 'last'>[]) {
    for (const { first, last } of closed) {
      const before = this.hidden.at(-1);
      if (before && first <= before.last) before.last = Math.max(before.last, last);
      else this.hidden.push({ first: first + 1, last });
    }
    this.count = this.hidden.reduce((count, { first, last }) => count - (last - first + 1), total);
  }

  positionOf(row: number): number {
    let position = row + 1;
    for (const { first, last } of this.hidden) {
      if (first > position) break;
      position += last - first + 1;
    }
    return position;
  }

  /** For a hidden line, the row of the fold that hides it. */
  rowOf(position: number): number {
    let row = position - 1;
    for (const { first, last } of this.hidden) {
      if (first > position) break;
      row -= Math.min(last, position) - first + 1;
    }
    return Math.max(0, Math.min(row, this.count - 1));
  }
}
