import { Link } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import type { RunSummary } from '../../../shared/api/runs.ts';
import { plural } from '../../../shared/units.ts';
import { useSession } from '../client/session.ts';
import { CountsBar, StatusBadge } from '../ui/badges.tsx';
import { Table } from '../ui/table.tsx';
import { Ago, Took } from '../ui/time.tsx';
import { countAll } from './counts.ts';
import css from './run-table.module.css';

/** Its job, or the first line of its command. */
export function runTitle({ job, command }: Pick<RunSummary, 'job' | 'command'>): string {
  return job ?? command.trim().split('\n', 1)[0]?.slice(0, 200) ?? '';
}

interface RunTableProps {
  label: string;
  runs: RunSummary[];
  empty: ReactNode;
  /** `started` or `took`, after a minus for descending. */
  sort?: string | undefined;
  onSort?(sort: string): void;
}

export function RunTable({ runs, ...rest }: RunTableProps): ReactNode {
  const { project, projects } = useSession();
  return (
    <Table
      {...rest}
      items={runs}
      keyOf={({ id }) => id}
      columns={[
        { title: 'Status', cell: ({ status }) => <StatusBadge status={status} /> },
        {
          title: 'Run',
          isWide: true,
          cell: (run) => (
            <Link to="/runs/$id" params={{ id: run.id }} className="clip strong">
              {run.job ?? <code>{runTitle(run)}</code>}
              {run.rehearsal && <span className="soft"> (rehearsal)</span>}
            </Link>
          ),
        },
        !project && projects.length > 1 && { title: 'Project', isMinor: true, cell: (run) => run.project },
        {
          title: 'Servers',
          isMinor: true,
          cell: ({ counts, kind }) => (
            <span className={css.counted}>
              <CountsBar counts={counts} />
              {kind === 'workflow' ? plural(countAll(counts), 'step') : countAll(counts)}
            </span>
          ),
        },
        {
          title: 'By',
          isMinor: true,
          cell: (run) => (run.trigger === 'manual' ? run.createdBy : run.trigger),
        },
        { title: 'Took', sortKey: 'took', isMinor: true, isAtEnd: true, cell: (run) => <Took of={run} /> },
        {
          title: 'Started',
          sortKey: 'started',
          isAtEnd: true,
          cell: ({ createdAt }) => <Ago at={createdAt} />,
        },
      ]}
    />
  );
}
