import { Cgroup } from '../processes/cgroup.ts';
import { Descendants } from '../processes/descendants.ts';
import { type Identity, isFromThisBoot } from '../processes/identity.ts';
import { SecretFiles } from '../secrets/secret-files.ts';
import { TaskFolder } from '../workspace/task-folder.ts';
import { KeptTask, type TaskContext } from './kept-task.ts';
import { noteOn, removeLeftover } from './leftover.ts';
import { survivorsNote, withNote } from './outcome.ts';
import { Trays } from './trays.ts';

export const LOST_ADVICE = 'Check on the server how far it got before you run it again.';

/** Takes over the task of a keeper that is gone: its output, and its result if it got that far. */
export function recoverTask(taskId: string, deadKeeper: Identity, context: TaskContext): KeptTask {
  const { journal } = context;
  const task = new KeptTask(taskId, context);
  new SecretFiles(journal.id, taskId).remove();
  const result = journal.readResult(taskId);
  const start = journal.readStart(taskId);
  if (start) task.startedAt = performance.now() - Math.max(0, Date.now() - start.startedAt);

  task.trays = new Trays(taskId, TaskFolder.find(context.areas, taskId), journal, undefined);
  task.trays.notices = journal.readNotices(taskId);

  const offsetsOf = (kind: string): number[] =>
    journal
      .filesOf(taskId)
      .filter((suffix) => new RegExp(`^\\d+\\.${kind}$`).test(suffix))
      .map((suffix) => Number.parseInt(suffix, 10))
      .sort((a, b) => a - b);
  for (const offset of offsetsOf('out')) task.spool.adopt(journal.path(taskId, `${offset}.out`), offset);
  const tail = offsetsOf('tail').at(-1);
  const tailIsLatest = tail !== undefined && tail >= task.spool.end;
  if (tailIsLatest) task.spool.adopt(journal.path(taskId, `${tail}.tail`), tail);

  const lose = async (reason: string, survivors = 0): Promise<void> => {
    const note = start?.leftover && noteOn(await removeLeftover(start.leftover, context));
    task.end(
      {
        ...withNote({ status: 'lost', survivors, reason: `${reason} ${LOST_ADVICE}` }, note),
        outputBytes: task.spool.end,
        droppedBytes: 0,
      },
      start?.maxArtifactBytes,
    );
  };
  if (result) {
    task.restore(result, start?.maxArtifactBytes);
  } else if (!isFromThisBoot(deadKeeper)) {
    void lose('The server restarted while it was running.');
  } else {
    // Nobody reads their output or minds their timeout any more, and `lost` must mean that they are over.
    const cgroup = start?.cgroup ? new Cgroup(start.cgroup) : undefined;
    void new Descendants({ taskId, leader: start?.leader, cgroup }).stop().then((survivors) => {
      void cgroup?.remove();
      const stopped = survivorsNote(survivors) || ' What remained of it was stopped.';
      return lose(
        `The keeper process that watched it died, so its exit code is unknown.${stopped}`,
        survivors,
      );
    });
  }
  // Last, so that a keeper which dies before this line leaves the next one the same facts.
  journal.takeOver(taskId, context.identity);
  return task;
}
