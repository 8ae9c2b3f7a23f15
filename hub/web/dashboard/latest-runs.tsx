import type { ReactNode } from 'react';
import type { RunSummary } from '../../../shared/api/runs.ts';
import { api, read } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';
import { useSession } from '../client/session.ts';
import { RunTable } from '../runs/run-table.tsx';
import { LinkButton } from '../ui/button.tsx';
import { Card } from '../ui/layout.tsx';
import { Empty, Loaded } from '../ui/states.tsx';

const SHOWN = 10;
const ACTIVE_SHOWN = 6;

/** Those that are active come first, however long ago they started. */
async function askForRuns(project: string | undefined): Promise<RunSummary[]> {
  const [active, latest] = await Promise.all([
    read(api.runs.$get({ query: { project, status: 'running,queued', limit: String(ACTIVE_SHOWN) } })),
    read(api.runs.$get({ query: { project, limit: String(SHOWN) } })),
  ]);
  const byId = new Map([...active.items, ...latest.items].map((run) => [run.id, run]));
  return [...byId.values()].slice(0, SHOWN);
}

export function LatestRuns(): ReactNode {
  const { project } = useSession();
  const query = useAnswer(['latest-runs', project], () => askForRuns(project), { on: ['runs'] });
  const all = (
    <LinkButton kind="quiet" to="/runs">
      All runs
    </LinkButton>
  );
  return (
    <Card title="Active and recent runs" actions={all} isFlush>
      <Loaded query={query}>
        {(runs) => (
          <RunTable label="Active and recent runs" runs={runs} empty={<Empty title="No runs yet" />} />
        )}
      </Loaded>
    </Card>
  );
}
