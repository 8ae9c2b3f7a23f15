import { Link } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import type { Status } from '../../../shared/statuses.ts';
import { StatusBadge } from '../ui/badges.tsx';

export function LastRun({ id, status }: { id: string | null; status: Status | null }): ReactNode {
  if (!id || !status) return <span className="soft">none</span>;
  return (
    <Link to="/runs/$id" params={{ id }}>
      <StatusBadge status={status} />
    </Link>
  );
}
