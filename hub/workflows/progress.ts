/** The rules of a running workflow, as pure functions of its steps. */
import type { Step } from '../../shared/api/runs.ts';
import { isFinal, type Status } from '../../shared/statuses.ts';

export interface Ending {
  status: Status;
  reason: string | null;
}

/** Why no further step may start. `interruption` is a cancellation or the workflow's timeout. */
export function haltOf(steps: Step[], interruption: Ending | undefined): Ending | undefined {
  if (interruption) return { status: 'cancelled', reason: 'It was not started: the workflow was stopped.' };
  const failed = steps.find(hasStoppedIt);
  return (
    failed && { status: 'skipped', reason: `It was not started: the step ${failed.name} did not complete.` }
  );
}

export function isWaiting({ status, runId }: Step): boolean {
  return runId === null && !isFinal(status);
}

export function readySteps(steps: Step[]): Step[] {
  const ended = new Set(steps.filter(({ status }) => isFinal(status)).map(({ name }) => name));
  return steps.filter((step) => isWaiting(step) && step.needs.every((name) => ended.has(name)));
}

/** Nothing while a step is still to end. */
export function endingOf(steps: Step[], interruption: Ending | undefined): Ending | undefined {
  if (!steps.every(({ status }) => isFinal(status))) return undefined;
  const unhappy = steps.filter(({ status }) => status !== 'completed');
  if (unhappy.length === 0) return { status: 'completed', reason: null };
  if (interruption) return interruption;
  const failed = steps.find(hasStoppedIt);
  if (!failed) {
    const names = unhappy.map(({ name, status }) => `${name} (${status})`).join(', ');
    return { status: 'completed', reason: `It carried on after ${names}.` };
  }
  const status = failed.status === 'cancelled' ? 'cancelled' : 'failed';
  return { status, reason: `The step ${failed.name} did not complete. ${failed.reason ?? ''}`.trim() };
}

function hasStoppedIt({ status, onFailure, runId }: Step): boolean {
  return runId !== null && isFinal(status) && status !== 'completed' && onFailure === 'stop';
}
