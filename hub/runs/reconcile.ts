import type { Hello } from '../../shared/link/messages.ts';
import type { AgentLink } from '../fleet/agent-link.ts';
import { resumePlace } from './artifacts/rows.ts';
import { loadOpenTasks, offlineDeadline, unreachable } from './deadlines.ts';
import { BACK_TO_QUEUE } from './dispatcher.ts';
import type { Turn } from './turn.ts';

const FORGOTTEN =
  "It is not in the agent's journal: the server restarted just as it began, or the agent's data was emptied. " +
  'Check on the server whether it ran.';

/**
 * Compares what an agent says it has, as it connects, with what the hub believes it has.
 *
 * | The agent has it | The hub awaits it                     | Then                                  |
 * | yes              | yes                                   | it reports again, from the hub's offset |
 * | yes              | no                                    | it is released                        |
 * | no               | yes, never confirmed, same journal id | it never arrived: back to the queue   |
 * | no               | yes, otherwise                        | it may have run: lost                 |
 */
export async function reconcile(
  turn: Turn,
  link: AgentLink,
  hello: Hello,
  absence: { since: number; hubStartedAt: number },
): Promise<void> {
  const { serverId } = link;
  const { numUpdatedRows } = await turn.tx
    .updateTable('servers')
    .set({ journalId: hello.journalId })
    .where('id', '=', serverId)
    .where((eb) => eb.or([eb('journalId', 'is', null), eb('journalId', '!=', hello.journalId)]))
    .executeTakeFirst();
  const isSameJournal = numUpdatedRows === 0n;
  const unclaimed = new Set(hello.tasks);

  for (const task of await loadOpenTasks(turn.tx, [serverId])) {
    const agentHasIt = unclaimed.delete(task.id);
    if (agentHasIt) {
      // This also takes back a `lost` that was only presumed.
      await turn.updateTasks([task], { status: 'running', awaited: 1, reason: null, finishedAt: null });
      const artifacts = await resumePlace(turn.tx, task.id);
      turn.afterCommit(() => {
        link.send({ type: 'task.resume', taskId: task.id, offset: task.receivedBytes, artifacts });
        if (task.cancelRequestedAt !== null) link.send({ type: 'task.cancel', taskId: task.id });
      });
    } else if (task.status === 'queued') {
      // Nothing changes but its `disconnected`, which viewers must hear of.
      await turn.updateTasks([task], {});
    } else if (task.startedAt !== null || !isSameJournal) {
      await turn.endTasks([task], { status: 'lost', reason: FORGOTTEN });
    } else if (
      task.status === 'lost' ||
      turn.now >= offlineDeadline(task, absence.since, absence.hubStartedAt)
    ) {
      await turn.endTasks([task], unreachable(task));
    } else {
      await turn.updateTasks([task], BACK_TO_QUEUE);
    }
  }
  turn.afterCommit(() => {
    for (const taskId of unclaimed) link.send({ type: 'task.release', taskId });
  });
}
