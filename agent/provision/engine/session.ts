import type { PlannedChange } from '../../../shared/catalog/plan.ts';
import type { StepName } from '../../../shared/catalog/steps.ts';
import type { Launching, Work } from '../../runtimes/runtime.ts';
import type { StepContext } from '../step.ts';
import { Report } from './report.ts';
import { type Deed, type Doer, ServerChanges } from './server-changes.ts';
import { type Assignment, openSetting, type Setting } from './setting.ts';
import { survey } from './survey.ts';
import { takeTurn } from './take-turn.ts';

export interface Task extends Assignment, Pick<Work, 'signal' | 'say'> {
  appsDir: string | undefined;
  launching(work: Work): Launching;
}

/** A task's turn on its server. */
export interface Session extends Setting {
  report: Report;
  doer: Doer;
  /** While undoing, nothing is journaled. */
  contextFor(step: StepName, options: { isJournaled: boolean }): StepContext;
}

export async function inSession<Result>(
  task: Task,
  work: (session: Session) => Promise<Result>,
): Promise<Result> {
  const { host } = task.runtimes;
  const report = new Report(task.say);
  const machine = await survey(host, task.appsDir, task.signal);
  const { signal, busyFile, end } = await takeTurn(host, machine.lockFolder, task);
  try {
    const setting = await openSetting(task, machine, signal);
    const { journal, shell } = setting;
    const { say, write } = report;
    const doer: Doer = { signal, say, write, run: (script) => shell.run(script, busyFile, say) };
    const tell = ({ kind, summary }: PlannedChange): void =>
      say(kind === 'warning' ? `Warning: ${summary}` : summary);

    const contextFor: Session['contextFor'] = (step, { isJournaled }) => {
      const handle = async ({ shown, entry, act }: Deed): Promise<void> => {
        signal.throwIfAborted();
        if (shown) tell(shown);
        if (entry && isJournaled)
          await journal.push(entry, entry.type === 'path' ? shown?.content : undefined);
        await act?.(doer);
      };
      return {
        ...setting.context,
        isPlan: false,
        previous: journal.changes.at(-2)?.values,
        changes: new ServerChanges(step, journal, handle, tell),
        launching: () => task.launching(doer),
      };
    };
    return await work({ ...setting, report, doer, contextFor });
  } finally {
    report.endStep();
    await end();
  }
}
