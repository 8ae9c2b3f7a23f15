import { useMemo, useState } from 'react';
import type { Fold } from '../../../shared/api/lines.ts';
import { Rows } from './rows.ts';

export interface Folds {
  rows: Rows;
  /** By their first lines. */
  byLine: Map<number, Fold>;
  areAllClosed: boolean;
  isClosed(fold: Fold): boolean;
  toggle(fold: Fold): void;
  toggleAll(): void;
  /** Opens those that hide this line. `among` is for the folds that a filter has taken out of view. */
  reveal(line: number, among?: Fold[]): void;
}

interface Choices {
  all?: boolean;
  /** Whether the fold at each line is closed, where the person has said so. */
  each: Map<number, boolean>;
}

/** At first, only runs of repeated lines are closed. */
export function useFolds(folds: Fold[] | undefined, total: number): Folds {
  const [{ all, each }, setChoices] = useState<Choices>({ each: new Map() });
  return useMemo(() => {
    const byLine = new Map<number, Fold>();
    for (const fold of folds ?? []) if (!byLine.has(fold.first)) byLine.set(fold.first, fold);
    const isClosed = ({ first, kind }: Fold): boolean => each.get(first) ?? all ?? kind === 'repeat';
    const closed = [...byLine.values()].filter(isClosed);
    const areAllClosed = closed.length === byLine.size;
    const choose = (some: Fold[], isToClose: boolean): void => {
      const chosen = some.map(({ first }) => [first, isToClose] as const);
      setChoices((before) => ({ ...before, each: new Map([...before.each, ...chosen]) }));
    };
    return {
      rows: new Rows(total, closed),
      byLine,
      areAllClosed,
      isClosed,
      toggle: (fold) => choose([fold], !isClosed(fold)),
      toggleAll: () => setChoices({ all: !areAllClosed, each: new Map() }),
      reveal: (line, among = closed) => {
        const around = among.filter(({ first, last }) => first < line && line <= last);
        if (around.length > 0) choose(around, false);
      },
    };
  }, [folds, total, all, each]);
}
