import { Link } from '@tanstack/react-router';
import { Eye, EyeOff } from 'lucide-react';
import type { ReactNode } from 'react';
import type { InspectedContainer } from '../../../../shared/api/containers.ts';
import { RUNTIME_NAMES } from '../../../../shared/containers/kinds.ts';
import { LABELS } from '../../../../shared/containers/labels.ts';
import { read } from '../../client/api.ts';
import { useSession } from '../../client/session.ts';
import { useAction } from '../../client/use-action.ts';
import { Labels } from '../../ui/badges.tsx';
import { Button } from '../../ui/button.tsx';
import { Code } from '../../ui/code.tsx';
import { Card, Columns, Facts, Folded, Stack } from '../../ui/layout.tsx';
import { Loaded, Notice } from '../../ui/states.tsx';
import { Ago, When } from '../../ui/time.tsx';
import { containerApi, type Placed, requestFor } from '../place.ts';
import { describePorts } from '../ports.ts';
import { joinWords } from '../spec/words.ts';
import { Health } from '../state-badge.tsx';
import { ContainerFrame } from './container-frame.tsx';
import { PairsCard } from './pairs-card.tsx';
import { useDetails } from './use-details.ts';

export function OverviewPage(): ReactNode {
  const { can } = useSession();
  return (
    <ContainerFrame>
      {(container) => (
        <>
          <Summary of={container} />
          {can('read:container-contents', container.project) ? (
            <Details of={container} />
          ) : (
            <>
              <PairsCard title="Labels" pairs={Object.entries(container.labels)} />
              <Notice>
                Its variables, mounts and log can hold secrets, so they take the role maintainer.
              </Notice>
            </>
          )}
        </>
      )}
    </ContainerFrame>
  );
}

function Summary({ of: container }: { of: Placed }): ReactNode {
  const { id, image, status, health, runtime, namespace, owner, created, labels } = container;
  const { projects } = useSession();
  const [app, project] = [labels[LABELS.app], labels[LABELS.project]];
  // An app's pods have a workload's label too.
  const workload = app ? undefined : labels[LABELS.workload];
  const ports = describePorts(container);
  return (
    <Card>
      <Facts
        of={{
          Image: <code>{image}</code>,
          Status: status,
          Health: health && <Health of={health} />,
          Ports: ports.length > 0 && <Labels of={ports} />,
          Runtime: RUNTIME_NAMES[runtime],
          Namespace: namespace,
          Owner: owner && `${owner.kind} ${owner.name}`,
          App: app && `${app}, of the project ${project}`,
          Workload:
            workload && project && projects.some(({ name }) => name === project) ? (
              <Link to="/workloads/$owner/$name" params={{ owner: project, name: workload }}>
                {workload}
              </Link>
            ) : (
              workload
            ),
          Id: runtime !== 'kubernetes' && <code>{id}</code>,
          Made: <When at={created} />,
        }}
      />
    </Card>
  );
}

function Details({ of: container }: { of: Placed }): ReactNode {
  const mayReveal = useSession().can('write:containers', container.project);
  const reveal = useAction(() => read(containerApi.$get(requestFor(container, { reveal: 'true' }))));
  const toggle = mayReveal && (
    <Button
      kind="quiet"
      icon={reveal.data ? EyeOff : Eye}
      title={reveal.data ? undefined : 'The audit log records this'}
      disabled={reveal.isPending}
      onClick={() => (reveal.data ? reveal.reset() : reveal.mutate())}
    >
      {reveal.data ? 'Mask secrets' : 'Reveal secrets'}
    </Button>
  );
  return (
    <Loaded query={useDetails(container)}>
      {(details) => (
        <>
          <Process of={details} />
          <Columns min={420}>
            <Stack>
              <PairsCard
                title="Variables"
                actions={toggle}
                pairs={Object.entries((reveal.data ?? details).env)}
              />
              <PairsCard title="Labels" pairs={Object.entries((reveal.data ?? details).labels)} />
            </Stack>
            <Stack>
              <PairsCard
                title="Mounts"
                pairs={details.mounts.map(({ type, source, target, readOnly }) => [
                  target,
                  `${type} ${source}`.trim() + (readOnly ? ', read-only' : ''),
                ])}
              />
              <PairsCard
                title="Networks"
                pairs={details.networks.map(({ name, address }) => [name, address ?? '–'])}
              />
            </Stack>
          </Columns>
          <Folded summary="As the runtime reports it">
            <Code label="the raw inspection">{JSON.stringify(details.raw, null, 2)}</Code>
          </Folded>
        </>
      )}
    </Loaded>
  );
}

function Process({ of }: { of: InspectedContainer }): ReactNode {
  const { entrypoint, command, user, workingDir, restart, restartCount, exitCode, startedAt, finishedAt } =
    of;
  const line = joinWords([...entrypoint, ...command]);
  const { State } = of.raw as {
    State?: { OOMKilled?: boolean; Health?: { Log?: { Output?: string }[] | null } };
  };
  const lastCheck = of.health === 'unhealthy' && State?.Health?.Log?.at(-1)?.Output?.trim();
  return (
    <Card title="Process">
      {State?.OOMKilled && <Notice tone="bad">It ran out of memory.</Notice>}
      {lastCheck && <Notice tone="bad">Its last health check said: {lastCheck}</Notice>}
      {line && <Code label="the command">{line}</Code>}
      <Facts
        of={{
          User: user,
          Directory: workingDir && <code>{workingDir}</code>,
          Started: startedAt && <Ago at={startedAt} />,
          Ended: exitCode !== null && finishedAt && <Ago at={finishedAt} />,
          'Exit code': exitCode,
          'Restart policy': restart,
          Restarts: restartCount,
        }}
      />
    </Card>
  );
}
