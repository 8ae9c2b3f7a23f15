import type { UseInfiniteQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { InstallAction } from '../../../../shared/api/installs.ts';
import { readable } from '../../ai/readable.ts';
import { Named } from '../../settings/parts/tables.tsx';
import { StatusBadge } from '../../ui/badges.tsx';
import { Loaded, More } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { Ago, Took } from '../../ui/time.tsx';
import { ProgressLink } from '../progress-link.tsx';
import { KIND_LABELS } from '../words.ts';

interface HistoryProps {
  query: UseInfiniteQueryResult<InstallAction[]>;
  empty: ReactNode;
  isOfOneApp?: boolean;
}

export function HistoryTable({ query, empty, isOfOneApp }: HistoryProps): ReactNode {
  return (
    <Loaded query={query}>
      {(actions) => (
        <>
          <Table
            label="History"
            items={actions}
            keyOf={({ id }) => id}
            empty={empty}
            columns={[
              { title: 'Status', cell: ({ status }) => <StatusBadge status={status} /> },
              { title: 'What', isWide: true, cell: (action) => <What of={action} hasServer={!isOfOneApp} /> },
              { title: 'Version', isMinor: true, cell: ({ version }) => version },
              { title: 'By', isMinor: true, cell: ({ createdBy }) => createdBy },
              {
                title: 'Took',
                isMinor: true,
                isAtEnd: true,
                cell: ({ createdAt, endedAt }) => <Took of={{ startedAt: createdAt, finishedAt: endedAt }} />,
              },
              { title: 'Started', isAtEnd: true, cell: ({ createdAt }) => <Ago at={createdAt} /> },
            ]}
          />
          <More of={query} />
        </>
      )}
    </Loaded>
  );
}

function What({ of: action, hasServer }: { of: InstallAction; hasServer: boolean }): ReactNode {
  const { kind, name, server, attempt, reason, rolledBack } = action;
  const link = (
    <ProgressLink of={action}>
      {KIND_LABELS[kind]} {name}
      {hasServer && ` on ${server}`}
      {attempt > 1 && `, attempt ${attempt}`}
    </ProgressLink>
  );
  const note = `${rolledBack ? 'Rolled back. ' : ''}${readable(reason ?? '')}`;
  return <Named name={link}>{note && <span className="clip">{note}</span>}</Named>;
}
