import { Link, useNavigate, useSearch } from '@tanstack/react-router';
import { type ReactNode, useState } from 'react';
import type { Job } from '../../../shared/api/jobs.ts';
import { api, read } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';
import { useSession } from '../client/session.ts';
import { SelectorField } from '../runs/selector-field.tsx';
import { mayStart } from '../runs/start-question.tsx';
import { postRun, useStart } from '../runs/use-start.ts';
import { LinkButton } from '../ui/button.tsx';
import { Choice, Field, Form, Input, Select } from '../ui/form.tsx';
import { Card } from '../ui/layout.tsx';
import { Loaded } from '../ui/states.tsx';

const JOBS_LISTED = 200;
const KINDS = [
  { value: 'command', label: 'Command' },
  { value: 'job', label: 'Job' },
];

export function QuickRun(): ReactNode {
  const canCommand = useSession().can('write:runs');
  const navigate = useNavigate({ from: '/' });
  const kind = useSearch({ from: '/' }).quick === 'job' || !canCommand ? 'job' : 'command';
  const choose = (quick: string): void =>
    void navigate({ search: (search) => ({ ...search, quick }), replace: true, resetScroll: false });
  return (
    <Card
      title="Quick run"
      actions={canCommand && <Choice label="What to run" value={kind} options={KINDS} onChange={choose} />}
    >
      {kind === 'job' ? <QuickJob /> : <QuickCommand />}
    </Card>
  );
}

function QuickCommand(): ReactNode {
  const project = useSession().projectFor('write:runs');
  const [command, setCommand] = useState('');
  const [on, setOn] = useState('');
  const starter = useStart(postRun, { isInForm: true, mayStart });
  return (
    <Form
      action={starter}
      submit="Run"
      onSubmit={() => starter.start({ project, command, on: on.trim() || undefined })}
      others={
        <LinkButton kind="quiet" to="/run" search={{ command, on }}>
          More options
        </LinkButton>
      }
    >
      <Field label="Command">
        <Input isCode required value={command} onChange={setCommand} placeholder="uptime" />
      </Field>
      <SelectorField project={project} value={on} onChange={setOn} />
    </Form>
  );
}

function QuickJob(): ReactNode {
  const { project, can } = useSession();
  const query = useAnswer(['quick-jobs', project], () =>
    read(api.jobs.$get({ query: { project, limit: String(JOBS_LISTED) } })),
  );
  return (
    <Loaded query={query}>
      {({ items, nextCursor }) => (
        <JobForm jobs={items.filter((job) => can('run:jobs', job.project))} hasMore={nextCursor !== null} />
      )}
    </Loaded>
  );
}

function JobForm({ jobs, hasMore }: { jobs: Job[]; hasMore: boolean }): ReactNode {
  const navigate = useNavigate();
  const starter = useStart(postRun, { isInForm: true, mayStart });
  const [chosen, setChosen] = useState('');
  const keyOf = ({ project, name }: Job): string => `${project}/${name}`;
  const job = jobs.find((each) => keyOf(each) === chosen);
  const hasParams = Array.isArray(job?.definition.params) && job.definition.params.length > 0;
  const isOneProject = jobs.every(({ project }) => project === jobs[0]?.project);
  const options = jobs.map((each) => ({ value: keyOf(each), label: isOneProject ? each.name : keyOf(each) }));
  const submit = (): void => {
    if (!job) return;
    if (hasParams)
      void navigate({ to: '/jobs/$owner/$name/run', params: { owner: job.project, name: job.name } });
    else starter.start({ project: job.project, job: job.name });
  };
  const toJobs = <Link to="/jobs">the list of jobs</Link>;
  if (jobs.length === 0 && !hasMore) return <p className="soft">There is no job to run yet. See {toJobs}.</p>;
  return (
    <Form action={starter} submit={hasParams ? 'Set parameters' : 'Run'} onSubmit={submit}>
      <Field label="Saved job" hint={hasMore && <>There are more in {toJobs}.</>}>
        <Select
          required
          value={chosen}
          options={[{ value: '', label: 'Choose…' }, ...options]}
          onChange={setChosen}
        />
      </Field>
    </Form>
  );
}
