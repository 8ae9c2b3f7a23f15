import { Link } from '@tanstack/react-router';
import { CircleCheck, CircleDot, CircleMinus, CircleX, TriangleAlert } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Install, InstallPlan } from '../../../../shared/api/installs.ts';
import type { PlannedChange } from '../../../../shared/catalog/plan.ts';
import { plural } from '../../../../shared/units.ts';
import { readable, spelledOut } from '../../ai/readable.ts';
import { listNames } from '../../runs/list-names.ts';
import { Badge } from '../../ui/badges.tsx';
import { Code } from '../../ui/code.tsx';
import { Field, Select } from '../../ui/form.tsx';
import { Folded } from '../../ui/layout.tsx';
import { Notice } from '../../ui/states.tsx';
import { StepList, StepRow } from '../step-row.tsx';
import steps from '../steps.module.css';
import css from './wizard.module.css';

type Planned = InstallPlan['servers'][number];

const LINES_IN_VIEW = 4;
const ONLY_TOLD: readonly PlannedChange['kind'][] = ['check', 'note', 'warning'];

export function wouldFail({ error, missing, steps }: Planned, installMissing: boolean): boolean {
  const staysMissing = missing.some(({ packages }) => !installMissing || packages.length === 0);
  return error !== null || staysMissing || steps.some(({ problem }) => problem !== null);
}

interface PlansProps {
  servers: Planned[];
  installMissing: boolean;
  /** The installs that have this name on these servers. */
  namesakes: Install[];
  /** The offer to install what is missing. */
  children: ReactNode;
}

/** One server's plan at a time, beginning with one that has trouble. */
export function ServerPlans({ servers, installMissing, namesakes, children }: PlansProps): ReactNode {
  const failing = servers.filter((each) => wouldFail(each, installMissing)).map(({ server }) => server);
  const [chosen, setChosen] = useState(failing[0]);
  const plan = servers.find(({ server }) => server === chosen) ?? servers[0];
  if (!plan) return null;
  const namesake = namesakes.find(({ server }) => server === plan.server);
  const options = servers.map(({ server }) => ({
    value: server,
    label: failing.includes(server) ? `${server} (would fail)` : server,
  }));
  return (
    <>
      {failing.length > 0 && (
        <Notice tone="bad">As things are, it would fail on {listNames(failing)}.</Notice>
      )}
      {servers.length > 1 && (
        <Field label="The plan for">
          <Select value={plan.server} options={options} onChange={setChosen} />
        </Field>
      )}
      {plan.error && (
        <Notice tone="warn">
          <p>{readable(plan.error)}</p>
          {namesake && (
            <p>
              <Link to="/installs/$id" params={{ id: namesake.id }}>
                Open {namesake.name} on {namesake.server}
              </Link>
              , or go back and give this one another name.
            </p>
          )}
        </Notice>
      )}
      {plan.missing.length > 0 && <Missing of={plan} />}
      {children}
      {plan.steps.length > 0 && (
        <StepList label={`Plan for ${plan.server}`}>
          {plan.steps.map((step) => (
            <PlannedStep key={step.step} of={step} />
          ))}
        </StepList>
      )}
    </>
  );
}

function Missing({ of: { server, missing } }: { of: Planned }): ReactNode {
  return (
    <Notice tone="warn">
      <span className="strong">Missing on {server}</span>
      <ul className={css.missing}>
        {missing.map(({ what, why, packages }) => (
          <li key={`${what} ${why}`}>
            <b>{what}</b>: {why}{' '}
            {packages.length > 0
              ? `(Drover can install ${packages.join(', ')})`
              : '(Drover cannot supply it)'}
          </li>
        ))}
      </ul>
    </Notice>
  );
}

function PlannedStep({
  of: { step, skipped, problem, changes },
}: {
  of: Planned['steps'][number];
}): ReactNode {
  const count = changes.filter(({ kind }) => !ONLY_TOLD.includes(kind)).length;
  const hasWarning = changes.some(({ kind }) => kind === 'warning');
  const note = count > 0 ? plural(count, 'change') : 'changes nothing';
  const look = problem
    ? ({ tone: 'bad', icon: CircleX, note: `would fail: ${readable(problem)}` } as const)
    : skipped
      ? ({ tone: 'plain', icon: CircleMinus, note: `skipped: ${readable(skipped)}` } as const)
      : hasWarning
        ? ({ tone: 'warn', icon: TriangleAlert, note } as const)
        : ({ tone: count > 0 ? 'busy' : 'good', icon: count > 0 ? CircleDot : CircleCheck, note } as const);
  return (
    <StepRow step={step} {...look} isOpen={count > 0 || hasWarning}>
      {changes.length > 0 && changes.map((change, index) => <Change key={index} of={change} />)}
    </StepRow>
  );
}

function Change({ of: change }: { of: PlannedChange }): ReactNode {
  const { kind, summary, path, mode, replaces, content, command } = change;
  const details = [
    !summary.includes(path ?? '') && path,
    mode && `mode ${mode}`,
    replaces && 'is there already',
  ];
  const code = command && <Code label="the command">{spelledOut(command)}</Code>;
  const isLong = (command ?? '').split('\n').length > LINES_IN_VIEW;
  const told = details.filter(Boolean).join(', ');
  return (
    <div className={steps.change}>
      <Badge tone={kind === 'warning' ? 'warn' : 'plain'}>{kind}</Badge>
      <p>
        {spelledOut(summary)} {told && <span className="soft">({spelledOut(told)})</span>}
      </p>
      {isLong ? <Folded summary="Its commands">{code}</Folded> : code}
      {content && (
        <Folded summary="Contents">
          <Code label={path ?? 'the contents'}>{spelledOut(content)}</Code>
        </Folded>
      )}
    </div>
  );
}
