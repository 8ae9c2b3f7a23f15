import type { PlannedChange, ServerPlan } from '../../../shared/catalog/plan.ts';
import { errorMessage } from '../../../shared/errors.ts';
import { MissingThings } from '../step.ts';
import { ServerChanges } from './server-changes.ts';
import { type Assignment, openSetting, runStep } from './setting.ts';
import type { Surveyed } from './survey.ts';

/** Runs every step with its changes only written down. One that would fail does not keep the others from showing theirs. */
export async function planApp(
  assignment: Omit<Assignment, 'passwords'>,
  machine: Surveyed,
  signal: AbortSignal,
): Promise<ServerPlan> {
  const passwords = Object.fromEntries(assignment.recipe.passwords.map((key) => [key, `<${key}>`]));
  const setting = await openSetting({ ...assignment, passwords }, machine, signal);
  const { journal, context } = setting;
  const isFinished = journal.entries.at(-1)?.type === 'finished';
  const previous = journal.changes.at(isFinished ? -1 : -2)?.values;
  const folders = new Set<string | undefined>();
  const plan: ServerPlan = { steps: [], missing: [] };

  for (const step of context.steps) {
    const planned: ServerPlan['steps'][number] = { step, skipped: null, problem: null, changes: [] };
    const show = (shown: PlannedChange | undefined): void => {
      if (!shown || (shown.kind === 'folder' && folders.has(shown.path))) return;
      if (shown.kind === 'folder') folders.add(shown.path);
      planned.changes.push(shown);
    };
    const changes = new ServerChanges(step, journal, async ({ shown }) => show(shown), show);
    if (step === 'install')
      changes.note(`What is changed, and how to undo it, is kept in ${journal.folder}.`);
    try {
      const result = await runStep(step, setting, { ...context, changes, previous, isPlan: true, launching });
      planned.skipped = result?.skipped ?? null;
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof MissingThings) plan.missing.push(...error.missing);
      planned.problem = errorMessage(error);
    }
    plan.steps.push(planned);
  }
  return plan;
}

function launching(): never {
  throw new Error('a plan launches nothing');
}
