import { Link, useNavigate, useParams, useSearch } from '@tanstack/react-router';
import { Pencil, Play, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Schedule } from '../../../shared/api/schedules.ts';
import { api, read } from '../client/api.ts';
import { usePages } from '../client/queries.ts';
import { useSession } from '../client/session.ts';
import { useJobLabel } from '../jobs/job-label.tsx';
import { JobLink } from '../jobs/job-link.tsx';
import css from '../jobs/jobs.module.css';
import { RunsCard } from '../jobs/runs-card.tsx';
import { SavedWarnings } from '../jobs/warnings.tsx';
import { Labels } from '../ui/badges.tsx';
import { Button, LinkButton } from '../ui/button.tsx';
import { Card, Facts, Page, Stack } from '../ui/layout.tsx';
import { Empty, Loaded, More } from '../ui/states.tsx';
import { Table } from '../ui/table.tsx';
import { When } from '../ui/time.tsx';
import { EnableSwitch } from './enable-switch.tsx';
import { NextTimes } from './next-times.tsx';
import { aboutSchedule, MISSED, useSchedule } from './saved-schedules.ts';
import { EditScheduleDialog } from './schedule-dialogs.tsx';
import { NextRun } from './schedule-table.tsx';
import { useDeleteSchedule } from './use-delete-schedule.ts';

const HERE = '/schedules/$owner/$id';

export function SchedulePage(): ReactNode {
  const { owner, id } = useParams({ from: HERE });
  return <OneSchedule key={id} owner={owner} id={id} />;
}

function OneSchedule({ owner, id }: { owner: string; id: string }): ReactNode {
  const { edit } = useSearch({ from: HERE });
  const navigate = useNavigate({ from: HERE });
  const { can } = useSession();
  const mayWrite = can('write:jobs', owner);
  const { askToDelete, isKept } = useDeleteSchedule(() => navigate({ to: '/schedules' }));
  const query = useSchedule(owner, id, isKept);
  const { data } = query;
  const label = useJobLabel();
  const setEditing = (edit?: 'schedule') => navigate({ search: { edit }, replace: true });
  const actions = data && (
    <>
      {mayWrite && (
        <Button kind="quiet" icon={Trash2} onClick={() => askToDelete(data)}>
          Delete
        </Button>
      )}
      {mayWrite && (
        <Button icon={Pencil} onClick={() => setEditing('schedule')}>
          Change
        </Button>
      )}
      {can('run:jobs', owner) && (
        <LinkButton
          kind="primary"
          icon={Play}
          to="/jobs/$owner/$name/run"
          params={{ owner, name: data.job }}
          search={{ schedule: id }}
        >
          Run now
        </LinkButton>
      )}
    </>
  );
  return (
    <Page
      title={data ? (data.name ?? label(owner, data.job)) : 'Schedule'}
      parent={<Link to="/schedules">Schedules</Link>}
      beside={data && <EnableSwitch schedule={data} />}
      actions={actions}
    >
      <Loaded query={query}>
        {(schedule) => (
          <>
            <SavedWarnings of={{ project: owner, name: schedule.job }} />
            <div className={css.split}>
              <Stack>
                <RunsCard filter={{ project: owner, schedule: id }} />
                {isKept && <Misses of={schedule} />}
              </Stack>
              <Timetable of={schedule} />
            </div>
            {edit && mayWrite && query.isFetchedAfterMount && (
              <EditScheduleDialog schedule={schedule} onClose={() => setEditing()} />
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Timetable({ of: schedule }: { of: Schedule }): ReactNode {
  const { project, job, cron, timezone, params, missed, enabled } = schedule;
  return (
    <Card title="When it runs">
      {enabled ? (
        <NextTimes cron={cron} timezone={timezone} />
      ) : (
        <p className="strong">{schedule.description}</p>
      )}
      <Facts
        of={{
          Job: <JobLink project={project} name={job} namesProject />,
          Expression: <code>{cron}</code>,
          'Time zone': timezone,
          'Next run': <NextRun of={schedule} />,
          'Missed slots': MISSED[missed],
          Parameters: Object.keys(params).length > 0 && <Labels of={params} />,
        }}
      />
    </Card>
  );
}

function Misses({ of: schedule }: { of: Schedule }): ReactNode {
  const { param, query } = aboutSchedule(schedule);
  const misses = usePages(
    ['misses', schedule.id],
    (cursor) => read(api.schedules[':id'].misses.$get({ param, query: { ...query, cursor } })),
    { on: ['runs'] },
  );
  return (
    <Card title="Misses" isFlush>
      <Loaded query={misses}>
        {(items) => (
          <Table
            label="Misses"
            items={items}
            keyOf={({ id }) => id}
            empty={<Empty title="No slot has been missed" />}
            columns={[
              { title: 'From', cell: ({ firstAt }) => <When at={firstAt} /> },
              { title: 'To', isMinor: true, cell: ({ lastAt }) => <When at={lastAt} /> },
              { title: 'Slots', isMinor: true, isAtEnd: true, cell: ({ count }) => count },
              { title: 'Run late', isMinor: true, isAtEnd: true, cell: ({ caughtUp }) => caughtUp },
              { title: 'Why', isWide: true, cell: ({ reason }) => reason },
            ]}
          />
        )}
      </Loaded>
      <More of={misses} />
    </Card>
  );
}
