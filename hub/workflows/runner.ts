import type { JobDefinition } from '../../shared/api/job-definition.ts';
import type { Step } from '../../shared/api/runs.ts';
import { isFinal } from '../../shared/statuses.ts';
import { formatDuration } from '../../shared/units.ts';
import { prepared } from '../db/prepared.ts';
import type { RunRow } from '../db/schema.ts';
import type { SecretBox } from '../db/secret-box.ts';
import { jobOf } from '../jobs/orders.ts';
import { definitionOf, requireVersion } from '../jobs/versions.ts';
import { recordStatus } from '../runs/advance.ts';
import type { Engine } from '../runs/engine.ts';
import { findRun } from '../runs/history.ts';
import type { Blobs } from '../runs/output/blobs.ts';
import { judgeOverlap, WAITING } from '../runs/overlap.ts';
import { passwordsOf } from '../runs/passwords.ts';
import type { Order } from '../runs/ports.ts';
import { presentStep } from '../runs/present.ts';
import { selectSteps, updateRun } from '../runs/queries.ts';
import { noCounts } from '../runs/rollout.ts';
import { planOf, specOf } from '../runs/snapshot.ts';
import type { Starter } from '../runs/starter.ts';
import type { Turn } from '../runs/turn.ts';
import { type Ending, endingOf, haltOf, isWaiting, readySteps } from './progress.ts';
import { stepOrder } from './step-order.ts';
import { type NamedStep, stepsOf } from './steps.ts';

export interface RunnerParts {
  engine: Engine;
  starter: Starter;
  blobs: Blobs;
  box: SecretBox;
}

const selectOverdue = prepared((db, { now }: { now: number }) =>
  db.selectFrom('runs').select('id').where('deadlineAt', '<=', now),
);

/**
 * Each step is a run of its own. The transaction that ends one step starts the next, and nothing is kept in
 * memory, so a restart of the hub can neither lose a step nor repeat one.
 */
export function runWorkflows(parts: RunnerParts): void {
  const { events } = parts.engine;
  events.workflowChanged.listen((turn, run) => advance(turn, run, parts));
  events.tick.listen(async (turn) => {
    for (const { id } of await selectOverdue(turn.tx, { now: turn.now })) turn.runsToAdvance.add(id);
  });
}

async function advance(turn: Turn, run: RunRow, parts: RunnerParts): Promise<void> {
  if (isFinal(run.status)) return;
  const { tx, now } = turn;
  const workflow = definitionOf(await requireVersion(tx, run.project, run.job ?? '', run.jobVersion ?? 0));
  const steps = await loadSteps(turn, run, workflow);
  const before = steps.map((step) => ({ ...step }));
  const interruption = interruptionOf(run, now);
  const mustWait =
    run.startedAt === null && !interruption && (await judgeOverlap(tx, run))().action === 'wait';

  for (const step of steps) await followChild(turn, step, interruption !== undefined, parts.engine);
  const halt = haltOf(steps, interruption);
  if (halt) for (const step of steps.filter(isWaiting)) Object.assign(step, halt);
  for (const step of mustWait ? [] : readySteps(steps)) {
    step.runId = await startStep(turn, { run, workflow, steps }, step.name, parts);
    // It may have failed there and then.
    turn.runsToAdvance.add(run.id);
  }

  const counts = noCounts();
  for (const [position, { status, reason, runId }] of steps.entries()) {
    counts[status]++;
    if (status === before[position]?.status && runId === before[position]?.runId) continue;
    const row = tx.updateTable('steps').set({ status, reason, childId: runId });
    await row.where((eb) => eb.and({ runId: run.id, position })).execute();
  }
  const ending = endingOf(steps, interruption);
  const startedAt = run.startedAt ?? (mustWait ? null : now);
  const { timeoutMs } = specOf(run);
  await recordStatus(turn, run, {
    ...(ending ?? (mustWait ? { status: 'queued', reason: WAITING } : { status: 'running', reason: null })),
    counts: JSON.stringify(counts),
    startedAt,
    finishedAt: ending ? now : null,
    deadlineAt: !ending && startedAt !== null && timeoutMs ? startedAt + timeoutMs : null,
  });
}

function interruptionOf(run: RunRow, now: number): Ending | undefined {
  const { cancelRequestedAt, deadlineAt } = run;
  if (deadlineAt !== null && deadlineAt <= (cancelRequestedAt ?? now)) {
    const reason = `It was stopped after its timeout of ${formatDuration(specOf(run).timeoutMs ?? 0)}.`;
    return { status: 'timeout', reason };
  }
  return cancelRequestedAt === null ? undefined : { status: 'cancelled', reason: 'It was cancelled.' };
}

/** Writes them at the first visit. A run that resumes another takes over the steps that did their work, or are at it. */
async function loadSteps({ tx }: Turn, run: RunRow, workflow: JobDefinition): Promise<Step[]> {
  const written = await selectSteps(tx, { runId: run.id });
  if (written.length > 0) return written.map(presentStep);
  const earlier = await selectSteps(tx, { runId: planOf(run).resumes ?? '' });
  for (const [position, { name, job = null, needs, onFailure }] of stepsOf(workflow).entries()) {
    const { childId = null, status } = earlier[position] ?? {};
    // A step that was called lost may have been heard of since.
    const child = childId === null ? undefined : await findRun(tx, childId);
    const isDone = (child?.status ?? status) === 'completed';
    const isAtWork = child !== undefined && !isFinal(child.status);
    if (isAtWork) await updateRun(tx, { id: child.id, change: { parentId: run.id } });
    const state = {
      status: isDone ? 'completed' : 'queued',
      childId: isDone || isAtWork ? childId : null,
    } as const;
    const values = { runId: run.id, position, name, job, needs: JSON.stringify(needs), onFailure, ...state };
    await tx.insertInto('steps').values(values).execute();
  }
  return (await selectSteps(tx, { runId: run.id })).map(presentStep);
}

async function followChild(turn: Turn, step: Step, mustStop: boolean, engine: Engine): Promise<void> {
  if (step.runId === null || isFinal(step.status)) return;
  const child = await findRun(turn.tx, step.runId);
  step.status = child?.status ?? 'lost';
  step.reason = child ? child.reason : 'Its run was deleted.';
  if (child && mustStop && child.cancelRequestedAt === null) await engine.cancel(turn, child);
}

async function startStep(
  turn: Turn,
  { run, workflow, steps }: { run: RunRow; workflow: JobDefinition; steps: Step[] },
  name: string,
  { starter, blobs, box }: RunnerParts,
): Promise<string> {
  const { tx } = turn;
  const { project, createdBy, createdByName, byHubAdmin } = run;
  const step = stepsOf(workflow).find((other) => other.name === name) as NamedStep;
  const { versions, resumes = '' } = planOf(run);
  const job =
    step.job === undefined ? undefined : await requireVersion(tx, project, step.job, versions[step.job] ?? 0);
  const order = async (): Promise<Order> => {
    const made = await stepOrder(
      { tx, blobs, run, workflow, steps, passwords: passwordsOf(box, run) },
      step,
      job,
    );
    if (made.workflow) {
      const earlier = (await selectSteps(tx, { runId: resumes })).find((other) => other.name === name);
      made.workflow.plan.resumes = earlier?.childId ?? undefined;
    }
    return made;
  };
  // Its target and its values are the workflow's doing, so only a maintainer may repeat it on its own.
  const cause = { project, createdBy, createdByName, byHubAdmin, parentId: run.id, isAdHoc: 1 } as const;
  const origin = { triggeredBy: 'workflow', workflow: run.job, step: name } as const;
  return (await starter.startOrFail(turn, { ...cause, ...origin }, job && jobOf(job), order)).id;
}
