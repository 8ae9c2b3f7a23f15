import type { ReactNode } from 'react';
import type { RunPlan } from '../../../shared/api/runs.ts';
import { plural } from '../../../shared/units.ts';
import { Dot } from '../ui/badges.tsx';
import { Code } from '../ui/code.tsx';
import { Card, Stack } from '../ui/layout.tsx';
import { Table } from '../ui/table.tsx';
import css from './compose.module.css';
import { listNames } from './list-names.ts';

const ROWS = 100;

/** Those that it would run on. */
export function serversOf({ targets }: RunPlan): number {
  return targets.filter(({ draining }) => !draining).length;
}

function describeRollout({ targets, batch, maxFailures }: RunPlan): string {
  const draining = targets.filter((target) => target.draining).length;
  const offline = targets.filter((target) => !target.draining && target.status === 'offline').length;
  return [
    targets.length > 1 && (batch < targets.length ? `${batch} at a time.` : 'All at once.'),
    maxFailures !== null && `It tolerates ${plural(maxFailures, 'failure')}.`,
    offline > 0 && `It waits for ${plural(offline, 'offline server')}.`,
    draining > 0 && `It skips ${plural(draining, 'draining server')}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function PlanSummary({ plan }: { plan: RunPlan }): ReactNode {
  return (
    <Stack>
      <Code label="the command">{plan.command}</Code>
      <p>
        On {listNames(plan.targets.filter(({ draining }) => !draining).map(({ server }) => server))}.{' '}
        {describeRollout(plan)}
      </p>
    </Stack>
  );
}

export function PlanCard({ plan }: { plan: RunPlan }): ReactNode {
  const { targets } = plan;
  return (
    <Card title="Plan" isFlush>
      <p className={css.sentence} role="status">
        It would run on {plural(serversOf(plan), 'server')}. {describeRollout(plan)} Nothing was run.
      </p>
      <Table
        label="Targets, in the order in which they would start"
        items={targets.slice(0, ROWS)}
        keyOf={({ server }) => server}
        empty={null}
        columns={[
          { title: 'Server', isWide: true, cell: ({ server }) => <span className="clip">{server}</span> },
          {
            title: 'Status',
            cell: ({ status, draining }) => (
              <Dot tone={status === 'online' && !draining ? 'good' : 'warn'}>
                {draining ? 'draining' : status}
              </Dot>
            ),
          },
        ]}
      />
      {targets.length > ROWS && <p className={css.sentence}>And {targets.length - ROWS} more.</p>}
    </Card>
  );
}
