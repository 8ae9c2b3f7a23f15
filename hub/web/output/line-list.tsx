import {
  type CSSProperties,
  type KeyboardEvent,
  type ReactNode,
  useEffect,
  useLayoutEffect,
  useMemo,
  useRef,
} from 'react';
import type { Task } from '../../../shared/api/runs.ts';
import { BASE_PATH, segment } from '../client/api.ts';
import { LineRow, type RowActions } from './line-row.tsx';
import type { LineSource, Lines } from './line-source.ts';
import css from './lines.module.css';
import { prefer, usePreferences } from './preferences.ts';
import { RowWindow } from './row-window.tsx';
import { ROW_HEIGHT } from './spacers.ts';
import type { Folds } from './use-folds.ts';
import type { Place } from './use-place.ts';
import type { Search } from './use-search.ts';

interface ListProps {
  task: Task;
  lines: Lines & { source: LineSource };
  folds: Folds;
  place: Place;
  search: Search;
}

/** The lines themselves, and the keys that work on them. */
export function LineList({ task, lines, folds, place, search }: ListProps): ReactNode {
  const { isTerminal, isWrapped, hasTimes } = usePreferences();
  const frame = useRef<HTMLDivElement>(null);
  const rowWindow = useRef<RowWindow>(null);
  const latest = useRef({ folds, place });
  useLayoutEffect(() => {
    latest.current = { folds, place };
  });
  const actions = useMemo(
    (): RowActions => ({
      linkTo: (number) =>
        `${BASE_PATH}/runs/${segment(task.runId)}/output/${segment(task.id)}?line=${number}`,
      pick: (line, isExtending) => latest.current.place.pick(line, isExtending),
      letGo: () => latest.current.place.setFollowing(false),
      toggleFold: (number) => {
        const fold = latest.current.folds.byLine.get(number);
        latest.current.place.setFollowing(false);
        if (fold) latest.current.folds.toggle(fold);
      },
    }),
    [task.runId, task.id],
  );
  // Text that is being selected must not move away.
  useEffect(() => {
    const letGo = (): void => {
      const selection = getSelection();
      if (selection?.type === 'Range' && frame.current?.contains(selection.anchorNode))
        latest.current.place.setFollowing(false);
    };
    document.addEventListener('selectionchange', letGo);
    return () => document.removeEventListener('selectionchange', letGo);
  }, []);

  const { rows } = folds;
  const { picked, cursor } = place;
  const step = (by: number, isExtending: boolean): void => {
    const row =
      cursor === undefined ? undefined : Math.max(0, Math.min(rows.count - 1, rows.rowOf(cursor) + by));
    const position = row === undefined ? (rowWindow.current?.topPosition() ?? 1) : rows.positionOf(row);
    const line = lines.byPosition.get(position);
    place.show(position);
    if (line) place.pick(line, isExtending);
  };
  const toggleAtCursor = (): void => {
    const number = lines.byPosition.get(cursor ?? 0)?.number;
    frame.current?.querySelector<HTMLElement>(`[data-line="${number}"] button`)?.click();
  };
  const keys: Record<string, () => void> = {
    Home: () => place.show(1),
    End: () => place.setFollowing(true),
    j: () => step(1, false),
    k: () => step(-1, false),
    J: () => step(1, true),
    K: () => step(-1, true),
    Enter: toggleAtCursor,
    Escape: place.unpick,
    n: () => search.move(1),
    N: () => search.move(-1),
    f: () => place.setFollowing(!place.isFollowing),
    z: folds.toggleAll,
    m: () => prefer({ isTerminal: !isTerminal }),
    w: () => prefer({ isWrapped: !isWrapped }),
    t: () => prefer({ hasTimes: !hasTimes }),
  };
  const lastKey = useRef('');
  const onKeyDown = (event: KeyboardEvent): void => {
    // G and a letter lead to another view.
    const isTaken = event.ctrlKey || event.metaKey || event.altKey || lastKey.current === 'g';
    lastKey.current = event.key;
    if (isTaken || !keys[event.key]) return;
    event.preventDefault();
    keys[event.key]?.();
  };

  const sizes = { '--row': `${ROW_HEIGHT}px`, '--digits': String(lines.outline?.lines ?? 0).length };
  return (
    <div
      ref={frame}
      className={css.frame}
      style={sizes as CSSProperties}
      data-wrapped={isWrapped}
      data-times={hasTimes}
    >
      <RowWindow
        ref={rowWindow}
        rows={rows}
        target={place.target}
        isFollowing={place.isFollowing}
        isBusy={lines.byPosition.size === 0 && !lines.error}
        onFollow={place.setFollowing}
        onWindow={(positions, isAtEnd) => lines.source.want(positions, isAtEnd)}
        onKeyDown={onKeyDown}
      >
        {(position) => {
          const line = lines.byPosition.get(position);
          if (!line) return <div key={position} className={css.awaited} />;
          const fold = folds.byLine.get(position);
          return (
            <LineRow
              key={position}
              line={line}
              fold={fold}
              isClosed={!!fold && folds.isClosed(fold)}
              isPicked={!!picked && position >= picked[0] && position <= picked[1]}
              isCurrent={position === search.current?.position}
              isTerminal={isTerminal}
              hasTimes={hasTimes}
              pattern={search.pattern}
              actions={actions}
            />
          );
        }}
      </RowWindow>
    </div>
  );
}
