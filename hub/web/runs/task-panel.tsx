import { Server } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Run, Task } from '../../../shared/api/runs.ts';
import { isFinal } from '../../../shared/statuses.ts';
import { formatDuration, formatSize } from '../../../shared/units.ts';
import { OutputViewer } from '../output/output-viewer.tsx';
import { STATUS_LOOKS, StatusBadge } from '../ui/badges.tsx';
import { LinkButton } from '../ui/button.tsx';
import { Choice } from '../ui/form.tsx';
import { Card, Facts } from '../ui/layout.tsx';
import { Notice } from '../ui/states.tsx';
import { Took } from '../ui/time.tsx';
import { useRunAddress } from './run-address.ts';

/** One attempt on one server: how it went, and its output. */
export function TaskPanel({ run, task }: { run: Run; task: Task }): ReactNode {
  const [address, change] = useRunAddress();
  const { server, status, reason, durationMs, cpuMs, peakMemoryBytes, droppedBytes } = task;
  const attempts = run.tasks
    .filter(({ serverId }) => serverId === task.serverId)
    .sort((a, b) => a.attempt - b.attempt);
  const line = /^[1-9]\d{0,14}$/.test(address.line ?? '') ? Number(address.line) : undefined;
  const tone = isFinal(status) ? STATUS_LOOKS[status].tone : task.disconnected ? 'warn' : 'plain';
  const isSaidAbove = reason === `It exited with code ${task.exitCode}.`;
  return (
    <Card
      title={server}
      actions={
        <>
          {attempts.length > 1 && (
            <Choice
              label="Attempts"
              value={task.id}
              options={attempts.map(({ id, attempt }) => ({ value: id, label: `Attempt ${attempt}` }))}
              onChange={(id) => change({ task: id, server: undefined, line: undefined })}
            />
          )}
          <LinkButton kind="quiet" icon={Server} to="/servers/$name" params={{ name: server }}>
            Open server
          </LinkButton>
        </>
      }
    >
      <Facts
        of={{
          Status: <StatusBadge status={status} />,
          'Exit code': task.exitCode,
          Signal: task.signal,
          Took: durationMs === null ? task.startedAt && <Took of={task} /> : formatDuration(durationMs),
          'CPU time': cpuMs !== null && formatDuration(cpuMs),
          'Peak memory': peakMemoryBytes !== null && formatSize(peakMemoryBytes),
          Output: task.outputBytes > 0 && formatSize(task.outputBytes),
          'Not kept': droppedBytes > 0 && formatSize(droppedBytes),
        }}
      />
      {reason && !isSaidAbove && <Notice tone={tone}>{reason}</Notice>}
      <OutputViewer
        key={task.id}
        run={run}
        task={task}
        line={line}
        onLine={(to) => change({ task: task.id, server: undefined, line: to?.toString() })}
      />
    </Card>
  );
}
