import { Link } from '@tanstack/react-router';
import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Store, useStore } from '../client/store.ts';
import { IconButton } from '../ui/button.tsx';
import { Notice } from '../ui/states.tsx';
import type { JobName } from './saved-jobs.ts';

/** The hub words its warnings for a terminal. */
const SEE_THE_CLI = / See: drover alerts .*$/;

const last = new Store<(JobName & { warnings: string[] }) | undefined>(undefined);

/** Keeps what the hub said of a save, for the page that comes next. */
export function keepWarnings({ project, name }: JobName, warnings: string[]): void {
  last.set({ project, name, warnings });
}

/** Those of the last save. With `of`, only if it was of that job. */
export function SavedWarnings({ of }: { of?: JobName }): ReactNode {
  const saved = useStore(last);
  if (!saved || (of && (of.project !== saved.project || of.name !== saved.name))) return null;
  const dismiss = <IconButton icon={X} label="Dismiss the warning" onClick={() => last.set(undefined)} />;
  return <Warnings of={saved.warnings} action={dismiss} />;
}

export function Warnings({ of, action }: { of: string[]; action?: ReactNode }): ReactNode {
  if (of.length === 0) return null;
  return (
    <Notice tone="warn" action={action}>
      {of.map((warning) => warning.replace(SEE_THE_CLI, '')).join('\n')}
      {of.some((warning) => SEE_THE_CLI.test(warning)) && (
        <>
          {' '}
          <Link to="/settings/alerts">See the alert channels.</Link>
        </>
      )}
    </Notice>
  );
}
