import { APPS_DIR_VARIABLE } from '../../shared/catalog/operations.ts';
import type { Finding, ServerPlan } from '../../shared/catalog/plan.ts';
import { APP_CALLS } from '../../shared/link/app-methods.ts';
import { whoIsOn } from '../runtimes/look-around.ts';
import type { Admission } from '../runtimes/methods.ts';
import { detect } from './detect/detect.ts';
import { planApp } from './engine/plan.ts';
import { runtimeOf } from './engine/setting.ts';
import { Shell } from './engine/shell.ts';
import { survey } from './engine/survey.ts';
import { STEP_TABLE } from './steps.ts';

export async function answerPlan(
  admit: Admission,
  params: unknown,
  signal: AbortSignal,
): Promise<ServerPlan> {
  const { project, recipe, installMissing } = APP_CALLS['apps.plan'].params.parse(params);
  const runtimes = await admit(project, { terminal: false });
  const { host } = runtimes;
  const machine = await survey(host, host.isLocal ? process.env[APPS_DIR_VARIABLE] : undefined, signal);
  return planApp({ recipe, installMissing, runtimes, table: STEP_TABLE }, machine, signal);
}

export async function answerDetect(
  admit: Admission,
  params: unknown,
  signal: AbortSignal,
): Promise<{ items: Finding[] }> {
  const { project, checks } = APP_CALLS['apps.detect'].params.parse(params);
  const runtimes = await admit(project, { terminal: false });
  const shell = new Shell(runtimes.host, (await whoIsOn(runtimes.host)).home, signal);
  const items = await detect(checks, {
    look: (script, env) => shell.look(script, env),
    runtime: (kind) => runtimeOf(runtimes, kind, signal),
  });
  return { items };
}
