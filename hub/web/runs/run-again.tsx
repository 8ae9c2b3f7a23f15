import { RotateCw } from 'lucide-react';
import type { ReactNode } from 'react';
import type { RunSummary } from '../../../shared/api/runs.ts';
import { isFinal } from '../../../shared/statuses.ts';
import { api, read, segment } from '../client/api.ts';
import { useSession } from '../client/session.ts';
import { IconButton } from '../ui/button.tsx';
import { mayRerun } from './run-questions.tsx';
import { useStart } from './use-start.ts';

/** Gives the button for a row. The list holds the guard against a second start, since its rows come and go. */
export function useRunAgain(): (run: RunSummary) => ReactNode {
  const { can } = useSession();
  const one = api.runs[':id'];
  const { start } = useStart<{ id: string }>(
    (param, header) => one.rerun.$post({ param, query: {}, header, json: { failedOnly: false } }),
    { mayStart: async (param) => mayRerun(await read(one.$get({ param, query: {} })), false) },
  );
  return ({ id, adHoc, project, status, command }) =>
    can(adHoc ? 'write:runs' : 'run:jobs', project) &&
    isFinal(status) &&
    command !== '' && (
      <IconButton icon={RotateCw} label="Run again" onClick={() => start({ id: segment(id) })} />
    );
}
