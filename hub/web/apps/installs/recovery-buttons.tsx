import { RotateCw, Square, Undo2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Install } from '../../../../shared/api/installs.ts';
import { useSession } from '../../client/session.ts';
import { useAction } from '../../client/use-action.ts';
import { Button } from '../../ui/button.tsx';
import { confirm } from '../../ui/confirm.tsx';
import { confirmWith } from '../../ui/confirm-with.tsx';
import { about, installApi } from '../requests.ts';
import { useAppStart } from '../use-app-start.ts';

interface RecoveryProps {
  install: Install;
  /** They stand beside its last action, so Roll back is left out where it would undo an earlier one. */
  isOfLast?: boolean;
}

/** Cancel, retry and roll back, where the install's state allows them. Each asks first. */
export function RecoveryButtons({ install, isOfLast }: RecoveryProps): ReactNode {
  const { name, server, project, state, can, last } = install;
  const isChange = last.kind !== 'rollback' && last.kind !== 'uninstall';
  const hasFailedAndGone =
    state === 'installed' && (last.automatic || (isChange && last.status !== 'completed'));
  const undoesEarlier = hasFailedAndGone || (state === 'installed' && !isChange);
  const what = `the ${last.kind === 'reconfigure' ? 'change' : last.kind} of ${name} on ${server}`;
  const cancel = useAction(() => installApi.cancel.$post(about(install)));
  const retry = useAppStart((json: { installMissing?: boolean }, header) =>
    installApi.retry.$post({ ...about(install), header, json }),
  );
  const rollBack = useAppStart((_: string, header) =>
    installApi.rollback.$post({ ...about(install), header }),
  );
  if (!useSession().can('write:installs', project)) return null;

  const askToCancel = async (): Promise<void> => {
    const body = isChange
      ? 'It stops, and what it has changed is rolled back, unless it was started to keep its steps.'
      : 'It stops where it is, so a part of the app may remain.';
    if (await confirm({ title: `Cancel ${what}?`, body, yes: 'Cancel it' })) cancel.mutate();
  };
  const askToRetry = async (): Promise<void> => {
    const answer = await confirmWith({
      title: `Retry the failed change to ${name} on ${server}?`,
      body: 'It has the same settings, and skips the steps that were kept.',
      yes: 'Retry',
      option: 'Install what is missing first',
    });
    if (answer) retry.start(answer.isChecked ? { installMissing: true } : {});
  };
  const askToRollBack = async (): Promise<void> => {
    const which = hasFailedAndGone
      ? 'The change that failed is undone already. This undoes the last one that succeeded'
      : 'Its last change is undone';
    const body = `${which}, which brings back the earlier settings, version and passwords. If that was its first install, the app is removed. Its data stay.`;
    if (await confirm({ title: `Roll back ${name} on ${server}?`, body, yes: 'Roll back' }))
      rollBack.start(last.id);
  };
  return (
    <>
      {can.includes('cancel') && (
        <Button kind="danger" icon={Square} disabled={cancel.isPending} onClick={askToCancel}>
          Cancel
        </Button>
      )}
      {can.includes('retry') && (
        <Button icon={RotateCw} disabled={retry.isPending} onClick={askToRetry}>
          Retry
        </Button>
      )}
      {can.includes('rollback') && !(isOfLast && undoesEarlier) && (
        <Button icon={Undo2} disabled={rollBack.isPending} onClick={askToRollBack}>
          Roll back
        </Button>
      )}
    </>
  );
}
