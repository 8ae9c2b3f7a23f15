import type { Schedule } from '../../../shared/api/schedules.ts';
import { api } from '../client/api.ts';
import { useAction } from '../client/use-action.ts';
import { useJobLabel } from '../jobs/job-label.tsx';
import { confirm } from '../ui/confirm.tsx';
import { aboutSchedule } from './saved-schedules.ts';

interface Deleting {
  askToDelete(schedule: Schedule): Promise<void>;
  /** Neither deleted nor being deleted. */
  isKept: boolean;
}

export function useDeleteSchedule(onDone?: () => unknown): Deleting {
  const label = useJobLabel();
  const remove = useAction((schedule: Schedule) => api.schedules[':id'].$delete(aboutSchedule(schedule)), {
    done: 'Deleted the schedule.',
    onDone,
  });
  const askToDelete = async (schedule: Schedule): Promise<void> => {
    const { project, job, name, description } = schedule;
    const title = name ? `Delete the schedule ${name}?` : 'Delete this schedule?';
    const body = `${label(project, job)} will no longer start at these times: ${description}. The job and its runs stay.`;
    if (await confirm({ title, body, yes: 'Delete' })) remove.mutate(schedule);
  };
  return { askToDelete, isKept: !remove.isPending && !remove.isSuccess };
}
