import type { ReactNode } from 'react';
import type { InstallAction } from '../../../shared/api/installs.ts';
import { readable } from '../ai/readable.ts';
import { Notice } from '../ui/states.tsx';

/** The steps of an action that has completed are folded, which would hide these. */
export function WarningsNotice({ of: { status, warnings } }: { of: InstallAction }): ReactNode {
  if (status !== 'completed' || warnings.length === 0) return null;
  return (
    <Notice tone="warn">
      {warnings.map((text, index) => (
        <p key={index}>{readable(text)}</p>
      ))}
    </Notice>
  );
}
