import type { ReactNode } from 'react';
import type { InstallAction } from '../../../shared/api/installs.ts';
import { STEP_LABELS } from '../../../shared/catalog/steps.ts';
import { isFinal } from '../../../shared/statuses.ts';
import { readable } from '../ai/readable.ts';
import { STATUS_LOOKS } from '../ui/badges.tsx';
import { Notice } from '../ui/states.tsx';

/** Why an action did not complete, and what it has left on the server. Nothing for any other. */
export function FailureNotice({ of: action, link }: { of: InstallAction; link?: ReactNode }): ReactNode {
  const { status, reason } = action;
  if (!isFinal(status) || status === 'completed') return null;
  return (
    <Notice tone={STATUS_LOOKS[status].tone}>
      <p className="strong">{readable(reason ?? `It ended as ${status}.`)}</p>
      <p>
        {whatRemains(action)} {link}
      </p>
    </Notice>
  );
}

function whatRemains({ kind, name, server, steps, rolledBack }: InstallAction): string {
  if (kind === 'rollback' || kind === 'uninstall') return `A part of the app may remain on ${server}.`;
  if (steps.every(({ status }) => status === 'pending') && rolledBack)
    return `Nothing was changed on ${server}.`;
  if (rolledBack && kind !== 'install')
    return `On ${server}, ${name} is back to what it was before the ${kind === 'upgrade' ? kind : 'change'}.`;
  if (rolledBack) return `None of its steps is left in place on ${server}.`;
  const left = steps.filter(
    ({ step, status }) => status === 'done' && step !== 'preflight' && step !== 'port',
  );
  if (left.length === 0) return `A part of it may have been left on ${server}.`;
  return `It left these steps in place on ${server}: ${left.map(({ step }) => STEP_LABELS[step]).join(', ')}.`;
}
