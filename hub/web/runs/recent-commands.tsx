import { Link } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import { runTitle } from '../../../shared/run-title.ts';
import { api, read } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';
import { StatusBadge } from '../ui/badges.tsx';
import { Card } from '../ui/layout.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { Table } from '../ui/table.tsx';
import { Ago } from '../ui/time.tsx';
import { isCommand } from './draft.ts';

const SHOWN = 10;

/** Each fills the form in. */
export function RecentCommands({ project }: { project: string }): ReactNode {
  const query = useAnswer(['recent commands', project], async () => {
    const { items } = await read(api.runs.$get({ query: { project, trigger: 'manual' } }));
    return items
      .filter(isCommand)
      .filter((run, index, all) => all.findIndex(({ command }) => command === run.command) === index)
      .slice(0, SHOWN);
  });
  return (
    <Card title="Recent commands" isFlush>
      <Loaded query={query}>
        {(runs) => (
          <Table
            label="Recent runs"
            items={runs}
            keyOf={({ id }) => id}
            empty={<Empty title="None lately">What you run is listed here, to be used again.</Empty>}
            columns={[
              {
                title: 'Status',
                isUntitled: true,
                cell: ({ status }) => <StatusBadge isBare status={status} />,
              },
              {
                title: 'Use again',
                isWide: true,
                cell: (run) => (
                  <Link to="/run" search={{ from: run.id }} className="clip">
                    <code>{runTitle(run)}</code>
                  </Link>
                ),
              },
              { title: 'Started', isAtEnd: true, cell: ({ createdAt }) => <Ago at={createdAt} /> },
            ]}
          />
        )}
      </Loaded>
    </Card>
  );
}
