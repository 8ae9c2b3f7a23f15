import type { StepName } from '../../shared/catalog/steps.ts';
import type { Step } from './step.ts';

export const STEP_TABLE: Partial<Record<StepName, Step>> = {
  // preflight
  // port
  // install
  // firewall
  // site
  // certificate
  // reload
  // unit
  // health
};
