import { Link, useNavigate, useSearch } from '@tanstack/react-router';
import { FileQuestion } from 'lucide-react';
import type { ReactNode } from 'react';
import type { JobVersion } from '../../../../shared/api/jobs.ts';
import { api, HubError, read } from '../../client/api.ts';
import { usePages } from '../../client/queries.ts';
import { useSession } from '../../client/session.ts';
import { useAction } from '../../client/use-action.ts';
import { Badge } from '../../ui/badges.tsx';
import { Button, LinkButton } from '../../ui/button.tsx';
import { confirm } from '../../ui/confirm.tsx';
import { Select } from '../../ui/form.tsx';
import { Card, Stack } from '../../ui/layout.tsx';
import { Empty, Loaded, More, Notice } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { Ago } from '../../ui/time.tsx';
import { useJobLabel } from '../job-label.tsx';
import css from '../jobs.module.css';
import { aboutJob, type JobName } from '../saved-jobs.ts';
import { keepWarnings } from '../warnings.tsx';
import { VersionDiff } from './version-diff.tsx';

const HERE = '/jobs/$owner/$name';

function useVersions(job: JobName) {
  const { param, query } = aboutJob(job);
  return usePages(['job-versions', job.project, job.name], (cursor) =>
    read(api.jobs[':name'].versions.$get({ param, query: { ...query, cursor, limit: '25' } })),
  );
}

/** A job that was deleted still has its versions. */
export function MissingJob(job: JobName): ReactNode {
  const versions = useVersions(job);
  if (versions.error instanceof HubError && versions.error.status === 404) {
    return (
      <Empty
        title="No such job"
        icon={FileQuestion}
        action={<LinkButton to="/jobs">See the jobs</LinkButton>}
      >
        The project {job.project} has no job of this name.
      </Empty>
    );
  }
  return (
    <Loaded query={versions}>
      {() => (
        <>
          <Notice>This job has been deleted. Reverting to one of its versions brings it back.</Notice>
          <Versions job={job} />
        </>
      )}
    </Loaded>
  );
}

export function Versions({ job, present }: { job: JobName; present?: number }): ReactNode {
  const versions = useVersions(job);
  return (
    <Loaded query={versions}>
      {(items) => (
        <div className={css.split}>
          <Comparison job={job} known={items.map(({ version }) => version)} />
          <Card title="Versions" isFlush>
            <VersionTable job={job} versions={items} present={present} />
            <More of={versions} />
          </Card>
        </div>
      )}
    </Loaded>
  );
}

function Comparison({ job, known }: { job: JobName; known: number[] }): ReactNode {
  const search = useSearch({ from: HERE });
  const navigate = useNavigate({ from: HERE });
  const to = Number(search.to) || (known[0] ?? 1);
  const from = Number(search.from) || to - 1;
  const options = [...new Set([...known, from, to])]
    .sort((a, b) => b - a)
    .map((version) => ({ value: String(version), label: version ? `Version ${version}` : 'Nothing' }));
  const choose = (change: object) =>
    navigate({
      search: (old) => ({ ...old, from: from ? String(from) : undefined, to: String(to), ...change }),
      replace: true,
    });
  const choices = (
    <>
      <Select
        aria-label="Compare from"
        options={options}
        value={String(from)}
        onChange={(from) => choose({ from })}
      />
      to
      <Select
        aria-label="Compare to"
        options={options.filter(({ value }) => value !== '0')}
        value={String(to)}
        onChange={(to) => choose({ to })}
      />
    </>
  );
  return (
    <Card title="Difference" actions={choices}>
      <VersionDiff job={job} from={from} to={to} />
    </Card>
  );
}

function VersionTable({
  job,
  versions,
  present,
}: {
  job: JobName;
  versions: JobVersion[];
  present: number | undefined;
}): ReactNode {
  const { can } = useSession();
  const navigate = useNavigate({ from: HERE });
  const { param, query } = aboutJob(job);
  const revert = useAction(
    (version: number) =>
      read(
        api.jobs[':name'].versions[':version'].revert.$post({
          param: { ...param, version: String(version) },
          query,
        }),
      ),
    {
      done: ({ jobs: [saved] }, version) =>
        saved?.change === 'unchanged'
          ? `It is the same as version ${version} already.`
          : `Saved version ${version} as version ${saved?.version}.`,
      onDone: ({ warnings }) => {
        keepWarnings(job, warnings);
        return navigate({ search: { tab: 'versions' }, replace: true });
      },
    },
  );
  const label = useJobLabel()(job.project, job.name);
  const askToRevert = async (version: number): Promise<void> => {
    const body = (
      <Stack>
        <p>It is saved as the next version, with its schedules as they were then.</p>
        {present && <VersionDiff job={job} from={present} to={version} />}
      </Stack>
    );
    if (await confirm({ title: `Revert ${label} to version ${version}?`, body, yes: 'Revert' }))
      revert.mutate(version);
  };
  return (
    <Table
      label="Versions"
      items={versions}
      keyOf={({ version }) => String(version)}
      empty={null}
      columns={[
        {
          title: 'Version',
          cell: ({ version }) => (
            <Link from={HERE} search={{ tab: 'versions', to: String(version) }} className="strong">
              Version {version}
            </Link>
          ),
        },
        {
          title: 'Saved',
          isWide: true,
          cell: ({ updatedAt, updatedBy }) => (
            <span className="clip soft" title={updatedBy}>
              <Ago at={updatedAt} /> by {updatedBy}
            </span>
          ),
        },
        {
          title: 'Actions',
          isUntitled: true,
          isAtEnd: true,
          cell: ({ version }) =>
            version === present ? (
              <Badge tone="good">current</Badge>
            ) : (
              can('write:jobs', job.project) && (
                <Button
                  aria-label={`Revert to version ${version}`}
                  disabled={revert.isPending}
                  onClick={() => askToRevert(version)}
                >
                  Revert
                </Button>
              )
            ),
        },
      ]}
    />
  );
}
