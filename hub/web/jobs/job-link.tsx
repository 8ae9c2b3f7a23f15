import { Link } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import { JobLabel } from './job-label.tsx';
import type { JobName } from './saved-jobs.ts';

export function JobLink({
  project,
  name,
  className,
  namesProject,
}: JobName & { className?: string; namesProject?: boolean }): ReactNode {
  return (
    <Link to="/jobs/$owner/$name" params={{ owner: project, name }} className={className}>
      {namesProject ? <JobLabel project={project} name={name} /> : name}
    </Link>
  );
}
