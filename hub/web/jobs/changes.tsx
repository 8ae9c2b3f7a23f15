import { type ReactNode, useState } from 'react';
import type { Applied } from '../../../shared/api/jobs.ts';
import { plural } from '../../../shared/units.ts';
import { Button } from '../ui/button.tsx';
import { Diff } from './code/diff.tsx';
import { Warnings } from './warnings.tsx';

const AT_ONCE = 20;

export function countChanges({ jobs }: Applied): number {
  return jobs.filter(({ change }) => change !== 'unchanged').length;
}

/** What a save would change. */
export function Changes({ plan: { jobs, warnings } }: { plan: Applied }): ReactNode {
  const [shown, setShown] = useState(AT_ONCE);
  const changed = jobs.filter(({ change }) => change !== 'unchanged');
  const created = changed.filter(({ change }) => change === 'created').length;
  return (
    <>
      {changed.length === 0 ? (
        <p>Nothing would change.</p>
      ) : (
        jobs.length > 1 && (
          <p>
            Of {plural(jobs.length, 'job')}: {created} new, {changed.length - created} changed,{' '}
            {jobs.length - changed.length} unchanged.
          </p>
        )
      )}
      <Warnings of={warnings} />
      {changed.slice(0, shown).map(({ name, diff, previousVersion, version }) => (
        <Diff
          key={name}
          title={previousVersion ? `${name}: version ${previousVersion} to ${version}` : `${name}: new`}
          diff={diff}
        />
      ))}
      {changed.length > shown && (
        <Button onClick={() => setShown(shown + AT_ONCE)}>Show more of the {changed.length}</Button>
      )}
    </>
  );
}
