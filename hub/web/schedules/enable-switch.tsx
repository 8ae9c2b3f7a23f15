import type { ReactNode } from 'react';
import type { Schedule } from '../../../shared/api/schedules.ts';
import { useSession } from '../client/session.ts';
import { useAction } from '../client/use-action.ts';
import { useListedJobLabel } from '../jobs/job-label.tsx';
import { changeSchedule } from './saved-schedules.ts';
import css from './schedules.module.css';

export function EnableSwitch({ schedule }: { schedule: Schedule }): ReactNode {
  const mayWrite = useSession().can('write:jobs', schedule.project);
  const job = useListedJobLabel()(schedule.project, schedule.job);
  const change = useAction((enabled: boolean) => changeSchedule(schedule, { enabled }));
  // The hub's answer stands until the list has caught up with it.
  const newest = change.data && change.data.updatedAt > schedule.updatedAt ? change.data : schedule;
  const isOn = change.isPending ? change.variables : newest.enabled;
  return (
    <button
      type="button"
      role="switch"
      className={css.switch}
      aria-checked={isOn}
      aria-label={`Enabled: ${job}, ${schedule.name ?? schedule.description}`}
      title={mayWrite ? undefined : 'Changing it takes the role maintainer.'}
      disabled={!mayWrite}
      onClick={() => change.isPending || change.mutate(!isOn)}
    />
  );
}
