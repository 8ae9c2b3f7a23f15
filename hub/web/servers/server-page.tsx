import { useParams } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import type { Server } from '../../../shared/api/servers.ts';
import { describeGpus } from '../../../shared/gpus.ts';
import { sshAddress } from '../../../shared/ssh/address.ts';
import { formatDuration, formatSize, plural, SECOND } from '../../../shared/units.ts';
import { ServerApps } from '../apps/server-apps.tsx';
import { api, read } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';
import { useSession } from '../client/session.ts';
import { RunTable } from '../runs/run-table.tsx';
import { LinkButton } from '../ui/button.tsx';
import { Card, Facts } from '../ui/layout.tsx';
import { Empty, Loaded, Notice } from '../ui/states.tsx';
import { Ago, When } from '../ui/time.tsx';
import { formatLabels } from './label-text.ts';
import { ServerCharts } from './server-charts.tsx';
import { ServerFrame } from './server-frame.tsx';
import { ServerRuntimes } from './server-runtimes.tsx';
import { SshState } from './ssh-state.tsx';

const RUNS_SHOWN = 10;

export function ServerPage(): ReactNode {
  const { name } = useParams({ from: '/servers/$name' });
  return (
    <ServerFrame name={name}>
      {(server) => (
        <>
          {server.connection === 'ssh' ? (
            <SshState server={server} />
          ) : (
            server.status === 'offline' && <Offline server={server} />
          )}
          {server.draining && (
            <Notice tone="warn">
              It is draining: its running tasks finish, and new ones are skipped here.
            </Notice>
          )}
          <ServerFacts server={server} />
          <ServerRuntimes server={server} />
          <ServerApps name={server.name} />
          <ServerCharts server={server} />
          <ServerRuns name={server.name} />
        </>
      )}
    </ServerFrame>
  );
}

function Offline({ server: { lastSeenAt } }: { server: Server }): ReactNode {
  return (
    <Notice tone="warn">
      {lastSeenAt ? (
        <>
          Its agent was last heard from <Ago at={lastSeenAt} />.
        </>
      ) : (
        'Its agent has never connected.'
      )}{' '}
      Check that the server is up and can reach the hub, and on it: <code>systemctl status drover-agent</code>
    </Notice>
  );
}

function ServerFacts({ server }: { server: Server }): ReactNode {
  const { ssh, facts, metrics, runningTasks, maxTasks, queuedTasks } = server;
  const now = server.status === 'online' ? metrics : null;
  return (
    <Card>
      <Facts
        of={{
          'Host name': facts?.hostname,
          System: facts && `${facts.platform} ${facts.kernel}, ${facts.arch}`,
          CPU: facts && `${plural(facts.cpus, 'core')}${now ? `, load ${now.load.toFixed(2)}` : ''}`,
          Memory: metrics && `${formatSize(metrics.memoryUsed)} of ${formatSize(metrics.memoryTotal)}`,
          'Root disk': metrics && `${formatSize(metrics.diskUsed)} of ${formatSize(metrics.diskTotal)}`,
          ...describeGpus(server),
          Uptime: now && formatDuration(now.uptimeSeconds * SECOND),
          Tasks: `${runningTasks} running of at most ${maxTasks}, ${queuedTasks} queued`,
          SSH: ssh && `${sshAddress(ssh)}, through ${ssh.via ?? 'a server that was removed'}`,
          Agent:
            server.connection === 'ssh'
              ? 'none'
              : facts && `${facts.agentVersion} on Node.js ${facts.nodeVersion}, as ${facts.user}`,
          'Runs as': formatLabels(server.projectUsers),
          Projects: server.projects.join(', ') || 'none',
          Added: <When at={server.createdAt} />,
        }}
      />
    </Card>
  );
}

function ServerRuns({ name }: { name: string }): ReactNode {
  const { project } = useSession();
  const query = useAnswer(
    ['server-runs', name, project],
    () => read(api.runs.$get({ query: { project, server: name, limit: String(RUNS_SHOWN) } })),
    { on: ['runs'] },
  );
  const all = (
    <LinkButton kind="quiet" to="/runs" search={{ server: name }}>
      All its runs
    </LinkButton>
  );
  const empty = <Empty title="Nothing has run here yet">Commands and jobs that reach it appear here.</Empty>;
  return (
    <Card title="Recent runs" actions={all} isFlush>
      <Loaded query={query}>
        {({ items }) => <RunTable label="Recent runs" runs={items} empty={empty} />}
      </Loaded>
    </Card>
  );
}
