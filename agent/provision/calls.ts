import type { APP_CALLS } from '../../shared/link/app-methods.ts';
import type { CallHandler } from '../link/responder.ts';
import type { Admission } from '../runtimes/methods.ts';

/** Their code is loaded when one is first asked for, so an idle agent stays small. */
export function appCalls(admit: Admission): Record<keyof typeof APP_CALLS, CallHandler> {
  return {
    'apps.plan': async (params, signal) => (await import('./answers.ts')).answerPlan(admit, params, signal),
    'apps.detect': async (params, signal) =>
      (await import('./answers.ts')).answerDetect(admit, params, signal),
  };
}
