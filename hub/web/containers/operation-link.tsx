import { Boxes, Container, ListChecks } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Run } from '../../../shared/api/runs.ts';
import { LinkButton } from '../ui/button.tsx';
import { useLinkProject } from './fleet-list.ts';

/** Leads from a run to the container that it has made, the workload that it works on, or an app's steps. */
export function OperationLink({ run }: { run: Run }): ReactNode {
  const { operation, command, project: owner, status, tasks } = run;
  const project = useLinkProject(owner);
  const name = operation?.startsWith('workload.') && /^\w+ workload "([^"]+)"/.exec(command)?.[1];
  if (name) {
    return (
      <LinkButton icon={Boxes} to="/workloads/$owner/$name" params={{ owner, name }}>
        Open the workload
      </LinkButton>
    );
  }
  if (operation?.startsWith('app.')) {
    return (
      <LinkButton icon={ListChecks} to="/installs/runs/$id" params={{ id: run.id }}>
        See its steps
      </LinkButton>
    );
  }
  if (operation !== 'container.run' || status !== 'completed') return null;
  const on = tasks.length === 1 ? tasks[0]?.server : undefined;
  return (
    <LinkButton
      kind="primary"
      icon={Container}
      to="/containers"
      search={{ on, text: /^Run \S+ as (\S+)/.exec(command)?.[1], project }}
    >
      See the {on ? 'container' : 'containers'}
    </LinkButton>
  );
}
