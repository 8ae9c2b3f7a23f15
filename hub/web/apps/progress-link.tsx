import { Link } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import type { InstallAction } from '../../../shared/api/installs.ts';

interface LinkProps {
  of: Pick<InstallAction, 'runId' | 'server'>;
  className?: string;
  children: ReactNode;
}

/** Leads to an action's steps and their output. */
export function ProgressLink({ of: { runId, server }, ...rest }: LinkProps): ReactNode {
  return <Link to="/installs/runs/$id" params={{ id: runId }} search={{ server }} {...rest} />;
}
