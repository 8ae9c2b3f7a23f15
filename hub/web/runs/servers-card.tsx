import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ResultGroup } from '../../../shared/api/run-reports.ts';
import type { Run, Task } from '../../../shared/api/runs.ts';
import { FAILURES, STATUSES } from '../../../shared/statuses.ts';
import { plural } from '../../../shared/units.ts';
import { CountsBar, Dot, STATUS_LOOKS } from '../ui/badges.tsx';
import { Button } from '../ui/button.tsx';
import { FilterInput } from '../ui/filter-input.tsx';
import { Choice } from '../ui/form.tsx';
import { Card } from '../ui/layout.tsx';
import { Empty } from '../ui/states.tsx';
import { countAll } from './counts.ts';
import css from './run.module.css';
import { useRunAddress } from './run-address.ts';
import { TaskGrid } from './task-grid.tsx';
import { TaskTable } from './task-table.tsx';

const VIEWS = [
  { value: '', label: 'Grid' },
  { value: 'table', label: 'Table' },
];

interface ServersProps {
  run: Run;
  /** One for each server. */
  tasks: Task[];
  chosen: Task | undefined;
  groups: ResultGroup[] | undefined;
}

export function ServersCard({ run, tasks, chosen, groups }: ServersProps): ReactNode {
  const [{ view = '', name, status, like, sort }, change] = useRunAddress();
  const group = like && groups?.find(({ servers }) => servers.includes(like));
  const members = group ? new Set(group.servers) : undefined;
  const part = name?.trim().toLowerCase();
  const shown = tasks.filter(
    (task) =>
      (!status || task.status === status) &&
      (!part || task.server.toLowerCase().includes(part)) &&
      (!members || members.has(task.server)),
  );
  const choose = ({ server }: Task): void => change({ server, task: undefined, line: undefined });
  const list = { tasks: shown, chosen: chosen?.serverId, onChoose: choose };
  return (
    <Card
      title="Servers"
      isFlush
      actions={
        <div className={css.tools}>
          <FilterInput label="Find a server" value={name} onChange={(name) => change({ name })} />
          <Choice label="View" value={view} options={VIEWS} onChange={(view) => change({ view })} />
        </div>
      }
    >
      <div className={css.rollout}>
        <p>{describeRollout(run)}</p>
        <CountsBar counts={run.counts} />
        <div className={css.statuses}>
          {STATUSES.filter((each) => run.counts[each] || each === status).map((each) => (
            <Button
              key={each}
              kind="quiet"
              aria-pressed={each === status}
              onClick={() => change({ status: each === status ? undefined : each, like: undefined })}
            >
              <Dot tone={STATUS_LOOKS[each].tone}>
                {run.counts[each] ?? 0} {each}
              </Dot>
            </Button>
          ))}
          {members && (
            <Button kind="quiet" aria-pressed icon={X} onClick={() => change({ like: undefined })}>
              Only one group
            </Button>
          )}
        </div>
      </div>
      {shown.length === 0 ? (
        <Empty
          title="No server fits"
          action={
            <Button onClick={() => change({ name: undefined, status: undefined, like: undefined })}>
              Show all
            </Button>
          }
        />
      ) : view === 'table' ? (
        <TaskTable {...list} sort={sort} onSort={(sort) => change({ sort })} />
      ) : (
        <TaskGrid {...list} />
      )}
    </Card>
  );
}

function describeRollout({ counts, batch, maxFailures }: Run): string {
  const all = countAll(counts);
  const failures = countAll(counts, FAILURES);
  const budget =
    maxFailures !== null &&
    (failures > maxFailures
      ? `failure budget spent: ${plural(failures, 'failure')}, ${maxFailures} tolerated`
      : `${failures} of ${plural(maxFailures, 'tolerated failure')}`);
  const ended = all - countAll(counts, ['queued', 'running']);
  return [`${ended} of ${all} ended`, batch < all ? `${batch} at a time` : 'all at once', budget]
    .filter(Boolean)
    .join(' · ');
}
