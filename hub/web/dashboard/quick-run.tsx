import type { UseMutationResult } from '@tanstack/react-query';
import { Link, useNavigate, useSearch } from '@tanstack/react-router';
import { type ReactNode, useState } from 'react';
import type { Job } from '../../../shared/api/jobs.ts';
import type { Run, RunPlan, RunRequestInput } from '../../../shared/api/runs.ts';
import { plural } from '../../../shared/units.ts';
import { api, read } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';
import { useSession } from '../client/session.ts';
import { useAction } from '../client/use-action.ts';
import { SelectorField } from '../runs/selector-field.tsx';
import { LinkButton } from '../ui/button.tsx';
import { Code } from '../ui/code.tsx';
import { confirm } from '../ui/confirm.tsx';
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

/** Plans first, asks if that is more than one server, and then leads to the run. */
function useStart(): UseMutationResult<Run | undefined, Error, RunRequestInput> {
  const navigate = useNavigate();
  const post = (json: RunRequestInput): Promise<unknown> =>
    read(api.runs.$post({ json, query: {}, header: {} }));
  return useAction(
    async (request: RunRequestInput) => {
      const { targets, steps = [] } = (await post({ ...request, dryRun: true })) as RunPlan;
      const { size } = new Set(
        [...targets, ...steps.flatMap((step) => step.targets)].map(({ server }) => server),
      );
      const question = {
        title: `Run on ${plural(size, 'server')}?`,
        body: request.command ? (
          <Code label="command">{request.command}</Code>
        ) : (
          `This starts ${request.job} now.`
        ),
        yes: `Run on ${plural(size, 'server')}`,
      };
      return size <= 1 || (await confirm(question)) ? ((await post(request)) as Run) : undefined;
    },
    { isInForm: true, onDone: (run) => run && navigate({ to: '/runs/$id', params: { id: run.id } }) },
  );
}

function QuickCommand(): ReactNode {
  const project = useSession().projectFor('write:runs');
  const [command, setCommand] = useState('');
  const [on, setOn] = useState('');
  const start = useStart();
  return (
    <Form
      action={start}
      submit="Run"
      onSubmit={() => start.mutate({ project, command, on: on.trim() || undefined })}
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
  const start = useStart();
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
    else start.mutate({ project: job.project, job: job.name });
  };
  const toJobs = <Link to="/jobs">the list of jobs</Link>;
  if (jobs.length === 0 && !hasMore) return <p className="soft">There is no job to run yet. See {toJobs}.</p>;
  return (
    <Form action={start} submit={hasParams ? 'Set parameters' : 'Run'} onSubmit={submit}>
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
