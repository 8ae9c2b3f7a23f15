import { useNavigate, useSearch } from '@tanstack/react-router';
import { CalendarClock, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { useSession } from '../client/session.ts';
import type { SavedJob } from '../jobs/saved-jobs.ts';
import { Button } from '../ui/button.tsx';
import { Card } from '../ui/layout.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { useSchedules } from './saved-schedules.ts';
import { AddScheduleDialog } from './schedule-dialogs.tsx';
import { ScheduleTable } from './schedule-table.tsx';

export function JobSchedules({ job }: { job: SavedJob }): ReactNode {
  const mayWrite = useSession().can('write:jobs', job.project);
  const { add } = useSearch({ from: '/jobs/$owner/$name' });
  const navigate = useNavigate({ from: '/jobs/$owner/$name' });
  const setAdding = (add?: 'schedule') => navigate({ search: (old) => ({ ...old, add }), replace: true });
  const schedules = useSchedules({ project: job.project, job: job.name });
  const empty = (
    <Empty title="No schedule" icon={CalendarClock}>
      Without one, this job runs only when someone starts it.
    </Empty>
  );
  return (
    <Card
      title="Schedules"
      isFlush
      actions={
        mayWrite && (
          <Button icon={Plus} onClick={() => setAdding('schedule')}>
            Add a schedule
          </Button>
        )
      }
    >
      <Loaded query={schedules}>
        {(items) => <ScheduleTable schedules={items} empty={empty} isOfOneJob />}
      </Loaded>
      {add && mayWrite && <AddScheduleDialog project={job.project} job={job} onClose={() => setAdding()} />}
    </Card>
  );
}
