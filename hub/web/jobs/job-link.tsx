import { Link } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import type { JobName } from './saved-jobs.ts';

export function JobLink({ project, name, className }: JobName & { className?: string }): ReactNode {
  return (
    <Link to="/jobs/$owner/$name" params={{ owner: project, name }} className={className}>
      {name}
    </Link>
  );
}
