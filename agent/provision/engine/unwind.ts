import type { StepName } from '../../../shared/catalog/steps.ts';
import { errorMessage } from '../../../shared/errors.ts';
import { shellQuote } from '../../../shared/shell-quote.ts';
import type { Entry } from './entries.ts';
import type { Session } from './session.ts';

export interface Unwinding {
  /** How many entries are to remain. */
  downTo: number;
  isUninstall?: boolean;
  /** It goes on being shown as failed. */
  failed?: StepName | undefined;
}

/**
 * Undoes the journal's last entries, in reverse. It stops at one that fails: each was written for the server as the
 * earlier ones had left it, so none can be done out of turn.
 */
export async function unwind(
  session: Session,
  { downTo, isUninstall = false, failed }: Unwinding,
): Promise<void> {
  const { journal, report, doer } = session;
  let step: StepName | undefined;
  const moveTo = (next: StepName | undefined): void => {
    if (next === step) return;
    if (step && step !== failed) report.progress({ step, status: 'undone' });
    if (next && next !== failed) report.progress({ step: next, status: 'undoing' });
    step = next;
  };
  while (journal.entries.length > downTo) {
    const entry = journal.entries.at(-1) as Entry;
    moveTo('step' in entry ? entry.step : undefined);
    try {
      await undo(entry, session, isUninstall);
    } catch (error) {
      if (doer.signal.aborted) throw error;
      if (step) report.progress({ step, status: 'failed' });
      const cause = errorMessage(error).replace(/\.$/, '');
      throw new Error(
        `${cause}. Mend that and ask again, or delete ${journal.top}.json on the server to pass over it`,
      );
    }
    await journal.pop();
  }
  moveTo(undefined);
}

async function undo(entry: Entry, session: Session, isUninstall: boolean): Promise<void> {
  const { journal, doer, shell } = session;
  const { say, run } = doer;
  if (isUninstall && 'onlyForRollback' in entry && entry.onlyForRollback) return;
  switch (entry.type) {
    case 'path': {
      say(`Put ${entry.path} back as it was`);
      const edit = await journal.findEdit(entry.path);
      await edit?.keep();
      if (edit) say(`It had been edited by hand. That version is kept as ${edit.copy}`);
      return journal.restore(entry);
    }
    case 'folder':
      return void (await shell.must(
        'Remove a folder',
        `rmdir ${shellQuote(entry.path)} 2>/dev/null || true`,
      ));
    case 'script':
      say(entry.summary);
      return run(entry);
    case 'data':
      say(entry.summary);
      return session
        .stepOf(entry.step)
        .undo?.(entry.data, session.contextFor(entry.step, { isJournaled: false }));
    case 'held': {
      const known = await journal.findShared(entry.key);
      if (known?.others.length) say(`${known.shared.undo.summary}: not done, for ${known.others.join(', ')}`);
      else if (known) await undo({ ...known.shared.undo, type: 'script', step: entry.step }, session, false);
      return journal.leave(entry.key);
    }
    case 'released': {
      if (isUninstall) return;
      const known = await journal.findShared(entry.key);
      await journal.hold(entry.key, entry.shared);
      if (!known?.others.length)
        await undo({ ...entry.shared, type: 'script', step: entry.step }, session, false);
      return;
    }
  }
}
