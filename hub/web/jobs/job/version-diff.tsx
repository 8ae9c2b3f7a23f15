import type { ReactNode } from 'react';
import { api, read } from '../../client/api.ts';
import { useAnswer } from '../../client/queries.ts';
import { Loaded } from '../../ui/states.tsx';
import { Diff } from '../code/diff.tsx';
import { aboutJob, type JobName } from '../saved-jobs.ts';

/** `from` is 0 for the first version, which has nothing before it. */
export function VersionDiff({ job, from, to }: { job: JobName; from: number; to: number }): ReactNode {
  const { param, query } = aboutJob(job);
  const range = { from: from > 0 ? String(from) : undefined, to: String(to) };
  const answer = useAnswer(['job-diff', job.project, job.name, from, to], () =>
    read(api.jobs[':name'].diff.$get({ param, query: { ...query, ...range } })),
  );
  return (
    <Loaded query={answer}>
      {(found) => (
        <Diff
          title={found.from ? `From version ${found.from} to ${found.to}` : `Version ${found.to}`}
          diff={found.diff}
        />
      )}
    </Loaded>
  );
}
