import { useNavigate } from '@tanstack/react-router';
import { Pencil, RotateCw, Square, StepForward, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Run } from '../../../shared/api/runs.ts';
import { isFinal } from '../../../shared/statuses.ts';
import { api, segment } from '../client/api.ts';
import { useSession } from '../client/session.ts';
import { useAction } from '../client/use-action.ts';
import { Button, IconButton, LinkButton } from '../ui/button.tsx';
import { countAll } from './counts.ts';
import { isCommand } from './draft.ts';
import { mayCancel, mayDelete, mayRerun } from './run-questions.tsx';
import { useStart } from './use-start.ts';

export function CancelButton({ run, label = 'Cancel' }: { run: Run; label?: string }): ReactNode {
  const mayControl = useSession().can(run.adHoc ? 'write:runs' : 'run:jobs', run.project);
  const param = { id: segment(run.id) };
  const cancel = useAction(
    async () => (await mayCancel(run)) && api.runs[':id'].cancel.$post({ param, query: {} }),
  );
  // A task that is lost may still be alive, and is then stopped when its server returns.
  const canStop = (!isFinal(run.status) || countAll(run.counts, ['lost']) > 0) && !run.cancelRequestedAt;
  if (!mayControl || !canStop) return null;
  return (
    <Button kind="danger" icon={Square} onClick={() => cancel.isPending || cancel.mutate()}>
      {label}
    </Button>
  );
}

export function RunActions({ run }: { run: Run }): ReactNode {
  const { can } = useSession();
  const navigate = useNavigate();
  const { project, status, counts, kind } = run;
  const one = api.runs[':id'];
  const param = { id: segment(run.id) };
  const rerun = useStart<{ failedOnly: boolean }>(
    (json, header) => one.rerun.$post({ param, query: {}, header, json }),
    { mayStart: ({ failedOnly }) => mayRerun(run, failedOnly) },
  );
  const remove = useAction(
    async () => {
      await one.$delete({ param });
    },
    { done: 'The run is deleted.' },
  );
  const onDelete = async (): Promise<void> => {
    if (!(await mayDelete(run))) return;
    // First, or this page would ask for the run that has gone.
    await navigate({ to: '/runs', replace: true });
    remove.mutate();
  };

  const mayControl = can(run.adHoc ? 'write:runs' : 'run:jobs', project);
  const hasEnded = isFinal(status);
  const canRerun =
    mayControl && hasEnded && run.command !== '' && !/^(workload|app)\./.test(run.operation ?? '');
  const completed = countAll(counts, ['completed']);
  const isPartDone = completed > 0 && completed < countAll(counts);
  return (
    <>
      <CancelButton run={run} />
      {canRerun && isPartDone && (
        <Button
          kind="primary"
          icon={kind === 'workflow' ? StepForward : RotateCw}
          onClick={() => rerun.start({ failedOnly: true })}
        >
          {kind === 'workflow' ? 'Resume' : 'Rerun failed'}
        </Button>
      )}
      {canRerun && (
        <Button icon={RotateCw} onClick={() => rerun.start({ failedOnly: false })}>
          Rerun
        </Button>
      )}
      {can('write:runs', project) && isCommand(run) && (
        <LinkButton icon={Pencil} to="/run" search={{ from: run.id }}>
          Edit as new
        </LinkButton>
      )}
      {can('write:runs', project) && run.prompt && (
        <LinkButton icon={Pencil} to="/ai" search={{ from: run.id }}>
          Edit as new
        </LinkButton>
      )}
      {can('admin:project', project) && hasEnded && (
        <IconButton icon={Trash2} label="Delete" onClick={onDelete} />
      )}
    </>
  );
}
