import type { ReactNode } from 'react';
import type { Task } from '../../../shared/api/runs.ts';
import { formatDuration, formatSize } from '../../../shared/units.ts';
import { StatusBadge } from '../ui/badges.tsx';
import { type Column, Table } from '../ui/table.tsx';
import css from './run.module.css';
import type { TaskListProps } from './task-grid.tsx';

const ROWS = 100;

const MEASURES = [
  { key: 'took', title: 'Took', field: 'durationMs', format: formatDuration },
  { key: 'cpu', title: 'CPU', field: 'cpuMs', format: formatDuration },
  { key: 'memory', title: 'Memory', field: 'peakMemoryBytes', format: formatSize },
  { key: 'output', title: 'Output', field: 'outputBytes', format: formatSize },
] as const;

type TableProps = TaskListProps & { sort: string | undefined; onSort(sort: string): void };

/** For finding the slowest or the hungriest. All are sorted, and the first are shown. */
export function TaskTable({ tasks, chosen, onChoose, sort, onSort }: TableProps): ReactNode {
  const measures = MEASURES.map(({ key, title, field, format }): Column<Task> => {
    const cell = ({ [field]: value }: Task): ReactNode => value !== null && format(value);
    return { title, sortKey: key, isAtEnd: true, isMinor: key === 'output', cell };
  });
  return (
    <div className={css.table}>
      <Table
        label="Servers of the run"
        items={sorted(tasks, sort).slice(0, ROWS)}
        keyOf={({ id }) => id}
        empty={null}
        sort={sort}
        onSort={onSort}
        columns={[
          {
            title: 'Server',
            cell: (task) => (
              <button
                type="button"
                className={css.server}
                aria-pressed={task.serverId === chosen}
                title={task.reason ?? undefined}
                onClick={() => onChoose(task)}
              >
                <StatusBadge isBare status={task.status} /> {task.server}
                {task.attempt > 1 && <span className="soft"> attempt {task.attempt}</span>}
                {task.disconnected && <span className="soft"> disconnected</span>}
              </button>
            ),
          },
          { title: 'Exit', isAtEnd: true, cell: ({ signal, exitCode }) => signal ?? exitCode },
          ...measures,
        ]}
      />
      {tasks.length > ROWS && (
        <p className={css.note}>
          The first {ROWS} of {tasks.length}. Sort or filter to see others.
        </p>
      )}
    </div>
  );
}

/** Those without the measure come last in both orders. */
function sorted(tasks: Task[], sort = ''): Task[] {
  const field = MEASURES.find(({ key }) => key === sort.replace(/^-/, ''))?.field;
  if (!field) return tasks;
  const sign = sort.startsWith('-') ? -1 : 1;
  const rank = ({ [field]: value }: Task): number =>
    value === null ? Number.MAX_SAFE_INTEGER : sign * value;
  return tasks.toSorted((a, b) => rank(a) - rank(b));
}
