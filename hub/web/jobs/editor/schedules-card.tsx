import type { ReactNode } from 'react';
import type { WrittenJob } from '../../../../shared/api/job-definition.ts';
import { newSchedule, ScheduleFields } from '../../schedules/schedule-fields.tsx';
import { ListCard } from './list-card.tsx';
import type { Part } from './part.ts';

export function SchedulesCard({ of }: { of: Part<WrittenJob> }): ReactNode {
  const { params = [], schedules = [], overlap } = of.value;
  return (
    <ListCard
      of={of}
      name="schedules"
      title="Schedules"
      add="Add a schedule"
      fresh={newSchedule()}
      empty="Without a schedule, it runs only when someone starts it."
      describe={({ name, cron, timezone = 'UTC', enabled }) => ({
        title: name || cron || 'New schedule',
        detail: [name && cron, timezone, enabled === false && 'disabled'].filter(Boolean).join(' · '),
      })}
    >
      {({ value, set }) => (
        <ScheduleFields
          value={value}
          onChange={set}
          parameters={params}
          siblings={{ schedules: schedules.filter((other) => other !== value), overlap }}
        />
      )}
    </ListCard>
  );
}
