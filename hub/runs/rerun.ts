import { isFinal } from '../../shared/statuses.ts';
import { ApiError } from '../api-error.ts';
import { flag } from '../db/columns.ts';
import type { Db, RunRow } from '../db/schema.ts';
import type { Presence } from '../fleet/presence.ts';
import { copySnapshot, planOf } from './snapshot.ts';
import type { Cause, Draft } from './starter.ts';
import { chooseTargets, type Target } from './targets.ts';

/** The same again, on the same servers, whatever the selector matches now. For a workflow, `failedOnly` resumes it. */
export async function draftRerun(
  tx: Db,
  presence: Presence,
  first: RunRow,
  { cause, failedOnly }: { cause: Cause; failedOnly: boolean },
): Promise<Omit<Draft, 'passwords'>> {
  const { id } = first;
  if (!isFinal(first.status))
    throw new ApiError(409, 'RUN_ACTIVE', `Run ${id} has not ended. Wait for it, or cancel it.`);
  if (first.command === '')
    throw nothingToRerun(`Run ${id} never got as far as having something to run. Start its job instead.`);
  if (first.operation?.startsWith('workload.'))
    throw nothingToRerun(
      `Run ${id} belongs to a workload, which may have changed since. Use: drover workloads`,
    );
  if (first.operation?.startsWith('app.'))
    throw nothingToRerun(
      `Run ${id} belongs to an app, which may have changed since. Use: drover installs retry`,
    );
  if (first.operation === 'prompt.publish' || first.operation === 'prompt.discard')
    throw nothingToRerun(`Run ${id} belongs to kept work, which may have changed since. Use: drover work`);
  const byHubAdmin = cause.byHubAdmin === 1 && first.byHubAdmin === 1;
  const origins = {
    ...cause,
    // What ran without a user's own secrets, such as a step's script, is not given any now.
    ...(first.userId === null && { userId: null }),
    // Someone else's prompt would be given those that its preset takes, which nobody asked for.
    ...(first.kind === 'prompt' && first.userId !== cause.userId && { userId: null }),
    isAdHoc: first.isAdHoc,
    byHubAdmin: flag(byHubAdmin),
    rerunOf: id,
    workflow: first.workflow,
    step: first.step,
  };
  if (first.kind === 'workflow') {
    if (failedOnly && first.reason === null) throw nothingToRerun(`Every step of ${id} completed.`);
    const plan = JSON.stringify({ ...planOf(first), resumes: failedOnly ? id : undefined });
    return { run: { ...copySnapshot(first, 0), ...origins, plan }, targets: [] };
  }
  const targets = await sameTargets(tx, presence, first, failedOnly, byHubAdmin);
  const run = { ...copySnapshot(first, targets.length), ...origins };
  // A run that found no server has no window to copy.
  run.batch ||= run.overlapPerServer ? targets.length : 1;
  return { run, targets };
}

/** Only a run on the least loaded server, or one that found none, chooses afresh. */
async function sameTargets(
  tx: Db,
  presence: Presence,
  first: RunRow,
  failedOnly: boolean,
  byHubAdmin: boolean,
): Promise<Target[]> {
  const tasks = await tx
    .selectFrom('tasks')
    .select(['serverId', 'status'])
    .where((eb) => eb.and({ runId: first.id, isRetried: 0 }))
    .execute();
  const wanted = tasks.filter((task) => !failedOnly || task.status !== 'completed');
  if (tasks.length > 0 && wanted.length === 0)
    throw nothingToRerun(`Run ${first.id} completed on every server.`);
  return chooseTargets(tx, presence, {
    project: first.project,
    byHubAdmin,
    on: first.selector ?? undefined,
    one: first.one === 1,
    serverIds: first.one || tasks.length === 0 ? undefined : new Set(wanted.map(({ serverId }) => serverId)),
  });
}

function nothingToRerun(message: string): ApiError {
  return new ApiError(409, 'NOTHING_TO_RERUN', message);
}
