import { Link } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import type { InstallAction } from '../../../../shared/api/installs.ts';
import { STEP_LABELS } from '../../../../shared/catalog/steps.ts';
import { describeCounts, type Status } from '../../../../shared/statuses.ts';
import { CountsBar, StatusBadge } from '../../ui/badges.tsx';
import { Card } from '../../ui/layout.tsx';
import apps from '../apps.module.css';
import css from './progress.module.css';

interface ListProps {
  actions: InstallAction[];
  chosen: InstallAction;
}

/** How each server of a run stands, and at which step. */
export function ServerList({ actions, chosen }: ListProps): ReactNode {
  const counts: Partial<Record<Status, number>> = {};
  for (const { status } of actions) counts[status] = (counts[status] ?? 0) + 1;
  return (
    <Card title="Servers" isFlush>
      <div className={css.counts}>
        <CountsBar counts={counts} />
        <small role="status">{describeCounts(counts)}</small>
      </div>
      <div className={css.servers}>
        <ul className={apps.list}>
          {actions.map(({ id, runId, server, status, steps }) => {
            const at = steps.find((step) => ['running', 'undoing', 'failed'].includes(step.status));
            return (
              <li key={id}>
                <Link
                  to="/installs/runs/$id"
                  params={{ id: runId }}
                  search={{ server }}
                  replace
                  resetScroll={false}
                  aria-current={id === chosen.id ? 'page' : undefined}
                >
                  <StatusBadge isBare status={status} /> <span className="clip">{server}</span>{' '}
                  <small>{at && STEP_LABELS[at.step]}</small>
                </Link>
              </li>
            );
          })}
        </ul>
      </div>
    </Card>
  );
}
