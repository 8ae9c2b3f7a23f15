import type { JobDefinition } from '../../../shared/api/job-definition.ts';
import { stepsOf } from '../../workflows/steps.ts';
import type { WrittenStep } from './saved-jobs.ts';

export interface OutlinedStep {
  name: string;
  needs: string[];
}

/** Each step's name and what it waits for, with the defaults filled in as the hub does. It takes a draft too. */
export function outlineOf(steps: WrittenStep[]): OutlinedStep[] {
  const drafted = steps.map(({ name, job, needs }) => ({ name, job: job || undefined, needs }));
  return stepsOf({ steps: drafted } as JobDefinition).map(({ name, needs }) => ({ name, needs }));
}
