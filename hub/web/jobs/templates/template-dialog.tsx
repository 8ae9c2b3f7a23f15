import { useNavigate } from '@tanstack/react-router';
import { type ReactNode, useState } from 'react';
import type { WrittenJob } from '../../../../shared/api/job-definition.ts';
import type { JobTemplate } from '../../../../shared/api/templates.ts';
import { useAction } from '../../client/use-action.ts';
import { SelectorField } from '../../runs/selector-field.tsx';
import { localZone, PRESETS } from '../../schedules/presets.ts';
import { LinkButton } from '../../ui/button.tsx';
import { Code } from '../../ui/code.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Field, Form, Input, Select } from '../../ui/form.tsx';
import { Columns, Folded } from '../../ui/layout.tsx';
import { ParameterInputs, refusedParameter, type Values } from '../parameter-inputs.tsx';
import { ParameterTable } from '../parameter-table.tsx';
import { MaintainersOnly, ProjectField, useHomeProject } from '../project-field.tsx';
import { saveJob } from '../saved-jobs.ts';
import { keepWarnings } from '../warnings.tsx';

const TIMES = [
  { value: '', label: 'None for now' },
  ...PRESETS.map(({ cron, label }) => ({ value: cron, label })),
];

export function TemplateDialog({ template, onClose }: { template: JobTemplate; onClose(): void }): ReactNode {
  const { name, description, programs, definition } = template;
  const home = useHomeProject();
  return (
    <Dialog title={name} isWide onClose={onClose}>
      <p>
        {description}. <span className="soft">Its servers need {programs.join(', ')}.</span>
      </p>
      {home ? (
        <ShortForm template={template} home={home} />
      ) : (
        <>
          <MaintainersOnly />
          <ParameterTable parameters={definition.params ?? []} />
          <Code label="the script">{definition.script ?? ''}</Code>
        </>
      )}
    </Dialog>
  );
}

function ShortForm({ template, home }: { template: JobTemplate; home: string }): ReactNode {
  const navigate = useNavigate();
  const { script, params = [], ...settings } = template.definition;
  const [project, setProject] = useState(home);
  const [name, setName] = useState(template.name);
  const [on, setOn] = useState('');
  const [cron, setCron] = useState('');
  const [values, setValues] = useState<Values>({});
  const job: WrittenJob = {
    ...settings,
    name,
    on: on.trim() || undefined,
    schedules: cron ? [{ cron, timezone: localZone() }] : undefined,
    // An emptied field must not widen a default, such as the patterns of the files to delete.
    params: params.map((each) => (values[each.name] ? { ...each, default: values[each.name] } : each)),
    script,
  };
  const save = useAction(
    () =>
      saveJob(project, job, 0).catch(({ message }) =>
        Promise.reject(new Error(message.replace(/jobs\.0\.((params|schedules)[\w.]*: )?/g, ''))),
      ),
    {
      isInForm: true,
      done: `Saved the job ${name}.`,
      onDone: ({ warnings }) => {
        keepWarnings({ project, name }, warnings);
        return navigate({ to: '/jobs/$owner/$name', params: { owner: project, name } });
      },
    },
  );
  const hasRequired = params.some(({ required }) => required);
  const main = params.filter(({ required }) => required || !hasRequired);
  const rest = params.filter((each) => !main.includes(each));
  const inputs = { values, onChange: setValues, areSaved: true, areOptional: !cron, error: save.error };
  const editor = (
    <LinkButton to="/jobs/new" search={{ template: template.name, owner: project }}>
      Open in the editor
    </LinkButton>
  );
  return (
    <Form action={save} submit="Save the job" onSubmit={save.mutate} others={editor}>
      <Columns min={280}>
        <Field label="Name">
          <Input required value={name} onChange={setName} />
        </Field>
        <ProjectField value={project} onChange={setProject} />
        <SelectorField project={project} value={on} onChange={setOn} />
        <Field label="Schedule" hint={cron ? `In ${localZone()}. You can change it later.` : undefined}>
          <Select options={TIMES} value={cron} onChange={setCron} />
        </Field>
      </Columns>
      <h3>Defaults for its parameters</h3>
      <Columns min={280}>
        <ParameterInputs parameters={main} {...inputs} />
      </Columns>
      {rest.length > 0 && (
        <Folded
          summary={`${rest.length} more`}
          isOpen={rest.some((each) => each.name === refusedParameter(save.error)?.name)}
        >
          <Columns min={280}>
            <ParameterInputs parameters={rest} {...inputs} />
          </Columns>
        </Folded>
      )}
    </Form>
  );
}
