import { Link } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import type { Install, InstallAction } from '../../../../shared/api/installs.ts';
import type { Task } from '../../../../shared/api/runs.ts';
import { isFinal } from '../../../../shared/statuses.ts';
import { TaskReason } from '../../runs/task-reason.tsx';
import { StatusBadge } from '../../ui/badges.tsx';
import { Card, Facts } from '../../ui/layout.tsx';
import { Notice } from '../../ui/states.tsx';
import { Took, When } from '../../ui/time.tsx';
import { FailureNotice } from '../failure-notice.tsx';
import { HowToUse } from '../installs/how-to-use.tsx';
import { RecoveryButtons } from '../installs/recovery-buttons.tsx';
import { SettingsLink } from '../installs/settings-link.tsx';
import { ProgressLink } from '../progress-link.tsx';
import { useInstall } from '../requests.ts';
import { WarningsNotice } from '../warnings-notice.tsx';
import { KIND_LABELS, SYSTEM_VERSION } from '../words.ts';
import { LiveSteps } from './live-steps.tsx';

/** What a run does on one server. */
export function ActionCard({ action, task }: { action: InstallAction; task: Task | undefined }): ReactNode {
  const { installId, name, server, status, version, attempt, createdBy, createdAt, endedAt } = action;
  const install = useInstall(installId).data;
  const isLast = install?.last.id === action.id;
  // An upgrade's settings are those of another template.
  const offersSettings = action.kind !== 'upgrade' && install?.can.includes('retry');
  const actions = isLast && (
    <>
      <RecoveryButtons install={install} isOfLast />
      {offersSettings && <SettingsLink install={install} label="Change settings" />}
    </>
  );
  return (
    <Card title={server} actions={actions}>
      <Facts
        of={{
          Status: (
            <span role="status" aria-label={`Status on ${server}`}>
              <StatusBadge status={status} />
            </span>
          ),
          App: install ? (
            <Link to="/installs/$id" params={{ id: installId }}>
              {name}
            </Link>
          ) : (
            name
          ),
          Version: version,
          Attempt: attempt > 1 && attempt,
          'Started by': createdBy,
          At: <When at={createdAt} />,
          Took: <Took of={{ startedAt: createdAt, finishedAt: endedAt }} />,
        }}
      />
      {task && !isFinal(task.status) && <TaskReason task={task} />}
      <FailureNotice of={action} />
      <WarningsNotice of={action} />
      {isLast && status === 'completed' && <Success install={install} />}
      {install && !isLast && <Later action={install.last} />}
      <LiveSteps action={action} task={task} />
    </Card>
  );
}

function Success({ install }: { install: Install }): ReactNode {
  const { name, server, state, version } = install;
  if (state === 'removed') return <Notice tone="good">{`${name} has been removed from ${server}.`}</Notice>;
  const what = version === SYSTEM_VERSION ? name : `${name} ${version}`;
  return (
    <>
      <Notice tone="good">{`${what} is installed on ${server}.`}</Notice>
      <HowToUse install={install} />
    </>
  );
}

function Later({ action }: { action: InstallAction }): ReactNode {
  const { kind, attempt, status } = action;
  return (
    <Notice tone={isFinal(status) ? 'plain' : 'busy'}>
      <p>
        Since then:{' '}
        <ProgressLink of={action}>
          {KIND_LABELS[kind]}
          {attempt > 1 && `, attempt ${attempt}`}
        </ProgressLink>{' '}
        ({status}).
      </p>
    </Notice>
  );
}
