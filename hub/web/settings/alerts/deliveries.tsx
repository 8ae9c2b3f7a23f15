import { Link } from '@tanstack/react-router';
import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Alert } from '../../../../shared/api/alerts.ts';
import { plural } from '../../../../shared/units.ts';
import { api, read, segment } from '../../client/api.ts';
import { usePages } from '../../client/queries.ts';
import { useSession } from '../../client/session.ts';
import { useAction } from '../../client/use-action.ts';
import { Badge, type Tone } from '../../ui/badges.tsx';
import { Button } from '../../ui/button.tsx';
import { Choice, Select } from '../../ui/form.tsx';
import { Card } from '../../ui/layout.tsx';
import { Empty, Loaded, More } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { Ago, Countdown } from '../../ui/time.tsx';
import { buttonsColumn, Named, Problem } from '../parts/tables.tsx';
import { useFilters } from '../parts/use-filters.ts';

const TONES: Record<Alert['state'], Tone> = { waiting: 'warn', sent: 'good', failed: 'bad' };
const STATES = Object.keys(TONES) as Alert['state'][];

/** The outbox. `channels` are the names to filter by. */
export function Deliveries({ channels }: { channels: string[] }): ReactNode {
  const { project, projects, can } = useSession();
  const [{ channel, run, ...filters }, filter] = useFilters();
  const state = STATES.find((each) => each === filters.state);
  const query = usePages<Alert>(
    ['settings', 'alerts', project, state, channel, run],
    (cursor) => read(api.alerts.$get({ query: { project, state, channel, run, cursor } })),
    { on: ['runs', 'clock'], keepsLast: true },
  );
  const retry = useAction(
    (alert: Alert) =>
      api.alerts[':id'].retry.$post({ param: { id: segment(alert.id) }, query: { project: alert.project } }),
    { done: 'It is being sent again.' },
  );
  const names = [...new Set([...channels, ...(channel ? [channel] : [])])];
  return (
    <Card
      title="Deliveries"
      isFlush
      actions={
        <>
          {run && (
            <Button icon={X} onClick={() => filter({ run: undefined })}>
              Of one run
            </Button>
          )}
          {names.length > 0 && (
            <Select
              aria-label="Channel"
              options={[{ value: '', label: 'Any channel' }, ...names]}
              value={channel ?? ''}
              onChange={(value) => filter({ channel: value })}
            />
          )}
          <Choice
            label="State"
            options={[{ value: '', label: 'all' }, ...STATES]}
            value={state ?? ''}
            onChange={(value) => filter({ state: value })}
          />
        </>
      }
    >
      <Loaded query={query}>
        {(alerts) => (
          <Table<Alert>
            label="Deliveries"
            items={alerts}
            keyOf={({ id }) => id}
            columns={[
              { title: 'Alert', isWide: true, cell: (alert) => <Summary alert={alert} /> },
              projects.length > 1 && { title: 'Project', isMinor: true, cell: (alert) => alert.project },
              { title: 'Raised', isMinor: true, cell: ({ createdAt }) => <Ago at={createdAt} /> },
              { title: 'State', cell: (alert) => <Badge tone={TONES[alert.state]}>{alert.state}</Badge> },
              buttonsColumn(
                (alert) =>
                  alert.state !== 'sent' &&
                  can('write:runs', alert.project) && (
                    <Button onClick={() => retry.mutate(alert)}>Retry</Button>
                  ),
              ),
            ]}
            empty={
              <Empty title={state || channel || run ? 'No alert matches' : 'No alerts yet'}>
                What the channels send is listed here for 7 days.
              </Empty>
            }
          />
        )}
      </Loaded>
      <More of={query} />
    </Card>
  );
}

function Summary({ alert }: { alert: Alert }): ReactNode {
  const { title, runId, channel, attempts, nextAttemptAt, lastError } = alert;
  const link = runId && (
    <Link to="/runs/$id" params={{ id: runId }}>
      {title}
    </Link>
  );
  return (
    <Named name={link || title}>
      To {channel}
      {attempts > 1 && ` · ${plural(attempts, 'attempt')}`}
      {nextAttemptAt && (
        <>
          {' · next try '}
          <Countdown to={nextAttemptAt} />
        </>
      )}
      <Problem>{lastError}</Problem>
    </Named>
  );
}
