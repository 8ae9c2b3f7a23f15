/** What planning, applying and undoing all begin with. */
import { type Values, variableOf } from '../../../shared/catalog/placeholders.ts';
import { type Recipe, stepsOf } from '../../../shared/catalog/recipe.ts';
import type { StepName } from '../../../shared/catalog/steps.ts';
import type { RuntimeKind } from '../../../shared/containers/kinds.ts';
import type { Runtimes } from '../../runtimes/registry.ts';
import type { Runtime } from '../../runtimes/runtime.ts';
import type { Step, StepContext } from '../step.ts';
import { Journal } from './journal.ts';
import { Shell } from './shell.ts';
import type { Surveyed } from './survey.ts';

export interface Assignment {
  recipe: Recipe;
  /** By their keys. */
  passwords: Record<string, string>;
  installMissing: boolean;
  runtimes: Runtimes;
  table: Partial<Record<StepName, Step>>;
}

export interface Setting {
  shell: Shell;
  journal: Journal;
  /** The values without the passwords. */
  plain: Values;
  context: Omit<StepContext, 'changes' | 'launching' | 'previous' | 'isPlan'>;
  stepOf(name: StepName): Step;
}

export async function openSetting(
  assignment: Assignment,
  machine: Surveyed,
  signal: AbortSignal,
): Promise<Setting> {
  const { recipe, runtimes, installMissing, table } = assignment;
  const { host } = runtimes;
  const shell = new Shell(host, machine.home, signal);
  const journal = await Journal.open(shell, machine.journalFolder, recipe.name);
  const owner = journal.changes[0]?.project;
  if (owner !== undefined && owner !== recipe.project)
    throw new Error(`another project has an app named ${recipe.name} on it. Choose another name`);

  const dir = `${machine.appsFolder}/${recipe.name}`;
  const plain = { ...builtInValues(recipe), dir, ...recipe.values };
  const values = { ...plain, ...assignment.passwords };
  const variables = Object.fromEntries(
    Object.entries(values).map(([key, value]) => [variableOf(key), value]),
  );
  const context: Setting['context'] = {
    ...{ recipe, values, variables, dir, machine, installMissing, host, signal },
    steps: stepsOf(recipe.template, recipe.method),
    look: (script, env) => shell.look(script, env),
    runtime: (kind) => runtimeOf(runtimes, kind, signal),
  };
  const stepOf = (name: StepName): Step => {
    if (!table[name]) throw new Error(`its agent has no step "${name}"`);
    return table[name];
  };
  return { shell, journal, plain, context, stepOf };
}

export async function runStep(
  name: StepName,
  { stepOf }: Setting,
  context: StepContext,
): ReturnType<Step['run']> {
  if (name === 'install') for (const later of context.steps) await stepOf(later).beforeInstall?.(context);
  return stepOf(name).run(context);
}

export async function runtimeOf(
  runtimes: Runtimes,
  kind: RuntimeKind | undefined,
  signal: AbortSignal,
): Promise<Runtime> {
  const engine = kind ?? (await runtimes.kinds(signal)).find((one) => one !== 'kubernetes') ?? 'docker';
  return runtimes.get(engine, signal);
}

function builtInValues({ name, template, values }: Recipe): Values {
  const scheme = values.tls === 'none' ? 'http' : 'https';
  const unset = template.settings.map(({ key }) => [key, '']);
  const url = values.domain ? `${scheme}://${values.domain}` : '';
  return {
    ...Object.fromEntries(unset),
    name,
    version: template.version,
    scheme,
    secure: String(scheme === 'https'),
    url,
  };
}
