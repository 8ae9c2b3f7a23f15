import type { OperationType } from '../../shared/containers/operations.ts';
import type { TaskSpec } from '../../shared/link/messages.ts';
import { formatDuration, MINUTE } from '../../shared/units.ts';
import { afterRemoval, type Leftover, type Removal, removalMs, removalSpec } from '../keeper/leftover.ts';
import { type Outcome, operationOutcome, withNote } from '../keeper/outcome.ts';
import { LOST_ADVICE } from '../keeper/recovery.ts';
import type { Performance } from '../operations/perform.ts';
import type { Verdict } from '../operations/verdict.ts';
import { Masker } from '../secrets/masker.ts';
import { searchFor } from '../secrets/task-secrets.ts';
import { sealNote, type TaskNote } from './note.ts';
import { withProgramFile } from './program-files.ts';
import type { Site } from './site.ts';
import type { SshTask } from './ssh-task.ts';
import { unlessLost } from './start-task.ts';

const OUTAGE_MS = 10 * MINUTE;
const REPEATABLE: OperationType[] = [
  'image.pull',
  'image.build',
  'image.push',
  'workload.deploy',
  'workload.destroy',
  'prompt.publish',
  'prompt.discard',
  'app.apply',
  'app.undo',
];

type Parts = Pick<Performance, 'spec' | 'programFile' | 'signal' | 'write'>;

/** An operation is claimed on its server like any task. This process performs it, on that server's engine. */
export function runOperation(task: SshTask, spec: TaskSpec, note: TaskNote, site: Site): Promise<Outcome> {
  return task.withinTimeout(spec, () =>
    withProgramFile(spec, AbortSignal.any([task.stopped, task.abandoned]), async (programFile) => {
      const sealed = sealNote(site.settings.noteKey, task.id, note);
      await site
        .ask(['reserve', task.id, site.session], task.abandoned, sealed)
        .catch((error) => Promise.reject(unlessLost(error, site)));
      task.abandoned.throwIfAborted();
      task.isClaimed = true;
      const startedAt = performance.now();
      task.startedAt = startedAt;
      const elapsedMs = (): number => Math.round(performance.now() - startedAt);
      const cap = task.open(note);
      const secrets = searchFor(spec);
      const maskers = { stdout: new Masker(secrets), stderr: new Masker(secrets) };

      const verdict = await performDespiteOutages(task, site, note, {
        spec,
        programFile,
        signal: task.stopped,
        write: ({ stream, data }) => {
          cap.write([{ stream, data: maskers[stream].write(data), elapsedMs: elapsedMs() }]);
          return task.room();
        },
      });
      for (const stream of ['stdout', 'stderr'] as const)
        cap.write([{ stream, data: maskers[stream].flush(), elapsedMs: elapsedMs() }]);
      const exit = { code: verdict.exitCode, signal: null, cpuMs: undefined };
      const outcome = { ...operationOutcome(verdict, exit, task.stopRequest, 0), durationMs: elapsedMs() };
      return withoutContainer(
        task,
        verdict.leavesContainer ? note.leftover : undefined,
        withNote(outcome, verdict.note),
      );
    }),
  );
}

/** What failed for lack of a connection begins again, if that can do no harm. */
async function performDespiteOutages(
  task: SshTask,
  first: Site,
  { leftover }: TaskNote,
  parts: Parts,
): Promise<Verdict> {
  let giveUpAt: number | undefined;
  for (let site = first; ; ) {
    const verdict = await perform(task, site, parts);
    if (task.stopped.aborted && !leftover) return verdict;
    if (!mayBeginAgain(parts.spec, verdict)) return verdict;
    // A connection that has fallen silent is closed only later, so it is asked.
    if (await site.ask(['describe', task.id], task.abandoned).catch(() => undefined)) return verdict;
    task.context.log(`Task ${task.id} was cut off, and waits for the connection.`);
    giveUpAt ??= performance.now() + OUTAGE_MS;
    if (leftover && !(await removeContainer(task, leftover)).isGone) return verdict;
    site = await task.context.connected(task.abandoned);
    if (task.stopped.aborted) return verdict;
    if (performance.now() > giveUpAt) {
      const what = leftover ? 'It was not started' : 'It was given up';
      return {
        ...verdict,
        reason: `${what}: the SSH connection was lost for over ${formatDuration(OUTAGE_MS)}.`,
      };
    }
  }
}

/** A job may only if its container was never started. */
function mayBeginAgain({ operation }: TaskSpec, { exitCode, lacksExitCode, isLost }: Verdict): boolean {
  if (operation?.type === 'job') return lacksExitCode === true && !isLost;
  return exitCode !== 0 && REPEATABLE.some((type) => type === operation?.type);
}

/** For one that an earlier process was performing when it ended. */
export function loseOperation(task: SshTask, { leftover }: TaskNote): Promise<Outcome> {
  const reason = `The process that performed it, on the server's agent, has ended, so its result is unknown. ${LOST_ADVICE}`;
  return withoutContainer(task, leftover, { status: 'lost', reason });
}

/** A cancel or a timeout that came while the server was cut off takes effect here, once it is back. */
async function withoutContainer(
  task: SshTask,
  leftover: Leftover | undefined,
  outcome: Outcome,
): Promise<Outcome> {
  return leftover ? afterRemoval(outcome, await removeContainer(task, leftover)) : outcome;
}

/** Waits for the connection. */
function removeContainer(task: SshTask, leftover: Leftover): Promise<Removal> {
  const spec = removalSpec(leftover, task.id);
  return task.persist(async (site) => {
    const signal = AbortSignal.timeout(removalMs(leftover));
    const { exitCode, note } = await perform(task, site, {
      spec,
      programFile: undefined,
      signal,
      write: async () => {},
    });
    if (exitCode !== 0) site.pool.closed.throwIfAborted();
    return { isGone: exitCode === 0, note };
  });
}

async function perform({ id, context, folder }: SshTask, { settings }: Site, parts: Parts): Promise<Verdict> {
  const { performOperation } = await import('../operations/perform.ts');
  const operation = parts.spec.operation && { ...parts.spec.operation, settings: settings.runtimes };
  return performOperation({
    ...parts,
    spec: { ...parts.spec, operation },
    taskId: id,
    host: context.host,
    trays: folder.trays,
  });
}
