import { Unplug } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useId, useLayoutEffect, useRef, useState } from 'react';
import type { Task } from '../../../shared/api/runs.ts';
import { STATUS_LOOKS, StatusBadge } from '../ui/badges.tsx';
import css from './task-grid.module.css';

/** With the gap around a tile. */
const ROW_HEIGHT = 32;
const ROWS_IN_VIEW = 9;
const SPARE_ROWS = 4;
const CHARACTER_WIDTH = 7;
const TILE = { besideName: 56, least: 104, most: 280 };

export interface TaskListProps {
  tasks: Task[];
  /** A server's id. */
  chosen: string | undefined;
  onChoose(task: Task): void;
}

/** A tile for each server, of which only those in view exist. It is one stop for Tab, and the arrows move in it. */
export function TaskGrid({ tasks, chosen, onChoose }: TaskListProps): ReactNode {
  const id = useId();
  const frame = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  const [topRow, setTopRow] = useState(0);
  const [pointed, setPointed] = useState<string>();
  useLayoutEffect(() => {
    const element = frame.current as HTMLDivElement;
    const observer = new ResizeObserver(() => setWidth(element.clientWidth));
    observer.observe(element);
    setWidth(element.clientWidth);
    return () => observer.disconnect();
  }, []);

  const longest = tasks.reduce((most, { server }) => Math.max(most, server.length), 0);
  const tileWidth = Math.min(TILE.most, Math.max(TILE.least, longest * CHARACTER_WIDTH + TILE.besideName));
  const columns = Math.max(1, Math.floor(width / tileWidth));
  const rows = Math.ceil(tasks.length / columns);
  const firstRow = Math.max(0, Math.min(topRow, rows - ROWS_IN_VIEW) - SPARE_ROWS);
  const from = firstRow * columns;
  const to = from + (ROWS_IN_VIEW + 2 * SPARE_ROWS) * columns;
  const indexOf = (server: string | undefined): number =>
    tasks.findIndex(({ serverId }) => serverId === server);
  const active = Math.max(0, indexOf(pointed ?? chosen));

  const reveal = (index: number): void => {
    const element = frame.current as HTMLDivElement;
    const top = Math.floor(index / columns) * ROW_HEIGHT;
    element.scrollTop = Math.min(top, Math.max(element.scrollTop, top + ROW_HEIGHT - element.clientHeight));
  };
  // Not with each change of a task, which would fight the wheel.
  useLayoutEffect(() => {
    setPointed(undefined);
    reveal(Math.max(0, indexOf(chosen)));
  }, [chosen, columns]);

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const page = columns * ROWS_IN_VIEW;
    const moves: Record<string, number> = {
      ArrowLeft: -1,
      ArrowRight: 1,
      ArrowUp: -columns,
      ArrowDown: columns,
      PageUp: -page,
      PageDown: page,
      Home: -tasks.length,
      End: tasks.length,
    };
    const move = moves[event.key];
    if (move !== undefined) {
      const index = Math.min(tasks.length - 1, Math.max(0, active + move));
      setPointed(tasks[index]?.serverId);
      reveal(index);
    } else if (event.key === 'Enter' || event.key === ' ') onChoose(tasks[active] as Task);
    else return;
    event.preventDefault();
  };

  return (
    <div
      ref={frame}
      className={css.frame}
      style={{ maxHeight: ROWS_IN_VIEW * ROW_HEIGHT }}
      role="listbox"
      aria-label="Servers of the run"
      aria-activedescendant={active >= from && active < to ? `${id}-${active}` : undefined}
      tabIndex={0}
      onKeyDown={onKeyDown}
      onScroll={({ currentTarget }) => setTopRow(Math.floor(currentTarget.scrollTop / ROW_HEIGHT))}
    >
      <div
        className={css.grid}
        style={{
          height: rows * ROW_HEIGHT,
          paddingTop: firstRow * ROW_HEIGHT,
          grid: `auto-flow ${ROW_HEIGHT}px / repeat(${columns}, minmax(0, 1fr))`,
        }}
      >
        {tasks.slice(from, to).map((task, index) => (
          // biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: the list has the focus and the keys
          <div
            key={task.serverId}
            id={`${id}-${from + index}`}
            role="option"
            aria-selected={task.serverId === chosen}
            aria-posinset={from + index + 1}
            aria-setsize={tasks.length}
            data-active={from + index === active}
            data-tone={task.disconnected ? 'warn' : STATUS_LOOKS[task.status].tone}
            title={`${task.server}: ${task.status}. ${task.reason ?? ''}`}
            onClick={() => onChoose(task)}
          >
            {task.disconnected ? (
              <Unplug aria-label="disconnected" />
            ) : (
              <StatusBadge isBare status={task.status} />
            )}{' '}
            <span className="clip">{task.server}</span>
            {task.attempt > 1 && <small title={`Attempt ${task.attempt}`}>×{task.attempt}</small>}
          </div>
        ))}
      </div>
    </div>
  );
}
