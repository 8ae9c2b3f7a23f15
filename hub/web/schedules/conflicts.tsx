import { memo, type ReactNode } from 'react';
import type { WrittenJob } from '../../../shared/api/job-definition.ts';
import { canonicalJson } from '../../../shared/canonical-json.ts';
import { Notice } from '../ui/states.tsx';
import { firstSameInstant } from './same-instant.ts';

const OUTCOMES = {
  skip: 'one of the runs will be skipped',
  queue: 'one of the runs will wait for the other',
  allow: 'both will run at once',
};

/** What a schedule can conflict with: the other schedules of its job. */
export interface Siblings {
  schedules: { name?: string | null; cron: string; timezone?: string; enabled?: boolean }[];
  overlap: WrittenJob['overlap'];
}

interface ConflictsProps {
  cron: string;
  timezone: string;
  siblings: Siblings;
}

export const Conflicts = memo(
  function Conflicts({
    cron,
    timezone,
    siblings: { schedules, overlap = 'skip' },
  }: ConflictsProps): ReactNode {
    const conflicts = schedules.flatMap((other) => {
      const at =
        other.enabled === false ? undefined : firstSameInstant({ cron, timezone }, other, Date.now());
      if (at === undefined) return [];
      const which = other.name ?? `${other.cron} (${other.timezone ?? 'UTC'})`;
      const when = new Date(at).toLocaleString(undefined, {
        timeZone: timezone,
        dateStyle: 'medium',
        timeStyle: 'short',
        hourCycle: 'h23',
      });
      return `It fires at the same instant as this job's schedule ${which}, first on ${when}.`;
    });
    if (conflicts.length === 0) return null;
    return (
      <Notice tone="warn">
        {conflicts.join('\n')} The job's overlap rule is "{overlap}", so {OUTCOMES[overlap]}.
      </Notice>
    );
  },
  // The search is too slow to repeat at each key that is typed in another field.
  (before, after) => canonicalJson(before) === canonicalJson(after),
);
