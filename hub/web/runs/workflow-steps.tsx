import { Link } from '@tanstack/react-router';
import { CornerLeftUp } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Run, Step } from '../../../shared/api/runs.ts';
import { describeCounts } from '../../../shared/statuses.ts';
import { useRun } from '../client/use-run.ts';
import { StatusBadge } from '../ui/badges.tsx';
import { LinkButton } from '../ui/button.tsx';
import { Card } from '../ui/layout.tsx';
import { Table } from '../ui/table.tsx';
import { Took } from '../ui/time.tsx';
import { StepGraph } from './step-graph.tsx';

export function WorkflowSteps({ run, steps }: { run: Run; steps: Step[] }): ReactNode {
  if (steps.length === 0) return null;
  return (
    <>
      <Card title="Steps" actions={<span className="soft">{describeCounts(run.counts)}</span>}>
        <StepGraph steps={steps} />
      </Card>
      <Card isFlush>
        <Table
          label="Steps"
          items={steps}
          keyOf={({ name }) => name}
          empty={null}
          columns={[
            { title: 'Status', cell: ({ status }) => <StatusBadge status={status} /> },
            {
              title: 'Step',
              isWide: true,
              cell: ({ name, runId, reason }) => (
                <>
                  {runId ? (
                    <Link to="/runs/$id" params={{ id: runId }} className="strong">
                      {name}
                    </Link>
                  ) : (
                    name
                  )}{' '}
                  <span className="soft">{reason}</span>
                </>
              ),
            },
            {
              title: 'Runs',
              isMinor: true,
              cell: ({ job }) =>
                job ? (
                  <Link to="/jobs/$owner/$name" params={{ owner: run.project, name: job }}>
                    {job}
                  </Link>
                ) : (
                  <span className="soft">its own script</span>
                ),
            },
            { title: 'On failure', isMinor: true, cell: ({ onFailure }) => onFailure },
            { title: 'Took', isAtEnd: true, cell: (step) => <Took of={step} /> },
          ]}
        />
      </Card>
    </>
  );
}

/** With a step's own run: the way back, and on to the other steps. Nothing, if the workflow's run was deleted. */
export function ParentWorkflow({ id, childId }: { id: string; childId: string }): ReactNode {
  const { data: parent } = useRun(id);
  if (!parent?.steps) return null;
  return (
    <Card
      title={`A step of ${parent.job}`}
      actions={
        <LinkButton kind="quiet" icon={CornerLeftUp} to="/runs/$id" params={{ id }}>
          Back to the workflow
        </LinkButton>
      }
    >
      <StepGraph steps={parent.steps} selected={parent.steps.find(({ runId }) => runId === childId)?.name} />
    </Card>
  );
}
