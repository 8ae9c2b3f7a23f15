import { Link } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import type { Overview } from '../../../shared/api/overview.ts';
import { useListedJobLabel } from '../jobs/job-label.tsx';
import { LinkButton } from '../ui/button.tsx';
import { Card } from '../ui/layout.tsx';
import { Empty } from '../ui/states.tsx';
import { Countdown } from '../ui/time.tsx';
import css from './dashboard.module.css';

const SHOWN = 5;

export function NextSchedules({ schedules }: { schedules: Overview['nextSchedules'] }): ReactNode {
  const label = useListedJobLabel();
  const all = (
    <LinkButton kind="quiet" to="/schedules" aria-label="All schedules">
      All
    </LinkButton>
  );
  return (
    <Card title="Up next" actions={all} isFlush>
      {schedules.length === 0 ? (
        <Empty title="Nothing is scheduled">A job with a schedule runs by itself.</Empty>
      ) : (
        <ul className={css.list}>
          {schedules.slice(0, SHOWN).map(({ id, project, job, description, nextRunAt }) => (
            <li key={id}>
              <Link to="/jobs/$owner/$name" params={{ owner: project, name: job }} title={description}>
                <span className="clip strong">{label(project, job)}</span>
                <small className="clip">{description}</small>
              </Link>
              <Countdown to={nextRunAt} />
            </li>
          ))}
        </ul>
      )}
    </Card>
  );
}
