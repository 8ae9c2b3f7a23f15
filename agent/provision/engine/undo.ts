import type { UndoOrder } from '../../../shared/catalog/operations.ts';
import { inSession, type Session, type Task } from './session.ts';
import { unwind } from './unwind.ts';

/** Rolls one change back, or uninstalls. What is not in the journal has been undone already, or was never done. */
export function undoApp(task: Task, { changeId, volumes }: Omit<UndoOrder, 'recipe'>): Promise<void> {
  return inSession(task, async (session) => {
    const { journal, report } = session;
    const downTo = journal.entries.findIndex(
      (entry) => entry.type === 'change' && (changeId === undefined || entry.id === changeId),
    );
    if (downTo < 0) report.say('Nothing of it is left to undo.');
    else await unwind(session, { downTo, isUninstall: changeId === undefined });
    if (changeId === undefined && volumes) await purge(session);
  });
}

async function purge(session: Session): Promise<void> {
  const { report, context, stepOf } = session;
  for (const step of context.steps.toReversed().filter((name) => stepOf(name).purge)) {
    report.progress({ step, status: 'undoing' }, 'its data');
    try {
      await stepOf(step).purge?.(session.contextFor(step, { isJournaled: false }));
    } catch (error) {
      report.progress({ step, status: 'failed' });
      throw error;
    }
    report.progress({ step, status: 'undone' });
  }
}
