import { type ApplyOrder, FAILED_CLEANLY } from '../../../shared/catalog/operations.ts';
import { PIPELINE_LIMITS } from '../../../shared/catalog/pipeline-limits.ts';
import { STEP_LABELS, type StepName } from '../../../shared/catalog/steps.ts';
import { errorMessage } from '../../../shared/errors.ts';
import { HostLost } from '../../hosts/host.ts';
import { Failure } from '../../operations/verdict.ts';
import type { Journal } from './journal.ts';
import { inSession, type Session, type Task } from './session.ts';
import { runStep } from './setting.ts';
import { unwind } from './unwind.ts';

type Order = Pick<ApplyOrder, 'changeId' | 'onFailure'>;

/** They change nothing that a rollback knows of, and what they find may be different now. */
const ALWAYS_RUN: StepName[] = ['preflight', 'health'];

/** Makes one change, or carries on with it. */
export function applyApp(task: Task, order: Order): Promise<void> {
  return inSession(task, async (session) => {
    const { journal, report, context } = session;
    await begin(session, order.changeId);
    for (const step of context.steps) {
      const isDone = journal.latest.some((entry) => entry.type === 'done' && entry.step === step);
      if (isDone) report.progress({ step, status: 'done' }, 'earlier');
      else await attempt(step, session, order);
    }
    if (!isFinished(journal)) await journal.push({ type: 'finished' });
  });
}

async function begin(session: Session, id: string): Promise<void> {
  const { journal, report, plain, context } = session;
  const last = journal.changes.at(-1);
  if (last?.id === id) return;
  if (last && !isFinished(journal)) {
    report.say('An earlier change was left unfinished, so that is undone first.');
    await unwind(session, { downTo: journal.entries.indexOf(last) });
  }
  if (journal.changes.length >= PIPELINE_LIMITS.changesPerInstall) {
    const message = `it has been changed ${journal.changes.length} times. Uninstall it, which keeps its data, and install it again`;
    throw new Failure(message, { exitCode: FAILED_CLEANLY });
  }
  await journal.push({ type: 'change', id, project: context.recipe.project, values: plain });
}

async function attempt(step: StepName, session: Session, { onFailure }: Order): Promise<void> {
  const { journal, report, doer } = session;
  report.progress({ step, status: 'running' });
  try {
    const result = await runStep(step, session, session.contextFor(step, { isJournaled: true }));
    if (!ALWAYS_RUN.includes(step)) await journal.push({ type: 'done', step });
    report.progress({ step, status: result ? 'skipped' : 'done' }, result?.skipped);
  } catch (error) {
    // With only seconds left, or no connection, the next task sees to it.
    doer.signal.throwIfAborted();
    if (error instanceof HostLost) throw error;
    if (await isShuttingDown(session)) throw new Failure('the server is shutting down', { isLost: true });
    doer.signal.throwIfAborted();
    report.progress({ step, status: 'failed' });
    throw await afterFailure(`${STEP_LABELS[step]} failed: ${errorMessage(error)}`, step, session, onFailure);
  }
}

/** The failed step is always undone, since half of one may keep nginx from starting. */
async function afterFailure(
  reason: string,
  failed: StepName,
  session: Session,
  onFailure: Order['onFailure'],
): Promise<Failure> {
  const { journal, doer } = session;
  const { entries } = journal;
  const start = entries.findLastIndex(({ type }) => type === 'change');
  const beforeStep = entries.findLastIndex((entry) => !('step' in entry) || entry.step !== failed) + 1;
  const staying = entries.slice(start + 1, beforeStep).filter(({ type }) => type !== 'done');
  const isKept = onFailure === 'keep' && staying.length > 0;
  const hadChanged = journal.latest.some(({ type }) => type !== 'done');
  try {
    await unwind(session, { downTo: isKept ? beforeStep : start, failed });
  } catch (error) {
    doer.signal.throwIfAborted();
    return new Failure(reason, { note: `Undoing it failed too: ${errorMessage(error)}.` });
  }
  if (isKept) return new Failure(reason, { note: 'What the steps before it did is kept.' });
  return new Failure(reason, {
    exitCode: FAILED_CLEANLY,
    ...(hadChanged && { note: 'It was rolled back.' }),
  });
}

/** Its services stop before its tasks do. What fails for that is no fault of the app's, and the hub sends it again. */
async function isShuttingDown({ shell }: Session): Promise<boolean> {
  const state = await shell.look('systemctl is-system-running').catch(() => undefined);
  return state?.stdout.trim() === 'stopping';
}

function isFinished(journal: Journal): boolean {
  return journal.latest.some(({ type }) => type === 'finished');
}
