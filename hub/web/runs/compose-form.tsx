import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { RunPlan, RunRequestInput } from '../../../shared/api/runs.ts';
import { plural } from '../../../shared/units.ts';
import { HubError } from '../client/api.ts';
import { useSession } from '../client/session.ts';
import { Button, LinkButton } from '../ui/button.tsx';
import { confirm } from '../ui/confirm.tsx';
import { Checkbox, Field, Form, Select, Textarea } from '../ui/form.tsx';
import { Card } from '../ui/layout.tsx';
import css from './compose.module.css';
import { ComposeOptions, inOwnWords } from './compose-options.tsx';
import { type Draft, requestOf } from './draft.ts';
import { PlanCard, PlanSummary, serversOf } from './plan.tsx';
import { RecentCommands } from './recent-commands.tsx';
import { SelectorField } from './selector-field.tsx';
import { readPlan } from './start-question.tsx';
import { useKeptDraft } from './use-kept-draft.ts';
import { postRun, useStart } from './use-start.ts';

const ROWS = { least: 4, most: 20 };

async function planOf(request: RunRequestInput): Promise<RunPlan> {
  try {
    return await readPlan(request);
  } catch (error) {
    throw error instanceof HubError ? new Error(inOwnWords(error)) : error;
  }
}

async function mayStart(request: RunRequestInput): Promise<boolean> {
  const plan = await planOf(request);
  if (plan.targets.length < 2) return true;
  const servers = plural(serversOf(plan), 'server');
  return confirm({
    title: `Run on ${servers}?`,
    body: <PlanSummary plan={plan} />,
    yes: `Run on ${servers}`,
  });
}

export function ComposeForm({ first, firstProject }: { first: Draft; firstProject?: string }): ReactNode {
  const { projectFor, projectsWith } = useSession();
  const [{ draft, project: chosenProject }, setComposed] = useKeptDraft({
    draft: first,
    project: firstProject,
  });
  const setProject = (chosen: string): void => setComposed((last) => ({ ...last, project: chosen }));
  const project = chosenProject ?? projectFor('write:runs');
  const projects = [...new Set([...projectsWith('write:runs'), project])];
  const request = requestOf(draft, project);
  const starter = useStart(postRun, { isInForm: true, mayStart });
  const dryRun = useMutation({ mutationFn: planOf, onMutate: () => starter.reset() });
  // A plan, or a refusal of one, says nothing about a form that has changed since.
  const planned = JSON.stringify(dryRun.variables) === JSON.stringify(request) ? dryRun : undefined;
  const change = (changed: Partial<Draft>): void =>
    setComposed((last) => ({ ...last, draft: { ...last.draft, ...changed } }));
  const lines = draft.command.split('\n').length;
  const isEmpty = draft.command.trim() === '';

  return (
    <div className={css.compose}>
      <Card>
        <Form
          action={{ isPending: starter.isPending, error: starter.error ?? planned?.error ?? null }}
          submit="Run"
          isDisabled={isEmpty}
          onSubmit={() => starter.start(request)}
          others={
            <>
              {!isEmpty && (
                <LinkButton
                  kind="quiet"
                  to="/jobs/new"
                  search={{ script: draft.command, on: draft.on || undefined, owner: project }}
                >
                  Save as a job
                </LinkButton>
              )}
              <Button
                disabled={isEmpty || dryRun.isPending || starter.isPending}
                onClick={() => dryRun.mutate(request)}
              >
                Dry run
              </Button>
            </>
          }
        >
          <Field
            label="Command"
            hint={`${lines > 1 ? `${lines} lines. ` : ''}It is given to the shell. Ctrl-Enter runs it.`}
          >
            <Textarea
              isCode
              autoFocus
              className={css.command}
              rows={Math.min(ROWS.most, Math.max(ROWS.least, lines))}
              placeholder="uptime"
              value={draft.command}
              onChange={(command) => change({ command })}
            />
          </Field>
          {projects.length > 1 && (
            <Field label="Project">
              <Select value={project} options={projects} onChange={setProject} />
            </Field>
          )}
          <SelectorField project={project} value={draft.on} onChange={(on) => change({ on })} />
          <Checkbox
            label="Only the least loaded of them"
            checked={draft.one}
            onChange={(one) => change({ one })}
          />
          <ComposeOptions project={project} draft={draft} onChange={change} />
        </Form>
      </Card>
      {planned?.data ? <PlanCard plan={planned.data} /> : <RecentCommands project={project} />}
    </div>
  );
}
