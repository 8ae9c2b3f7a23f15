import { FAILURES } from '../../../shared/statuses.ts';
import { prepared } from '../../db/prepared.ts';
import type { Db, RunRow, TaskRow } from '../../db/schema.ts';

export interface Ending extends Pick<TaskRow, 'id' | 'runId' | 'serverName' | 'status' | 'reason'> {
  exitCode: number | null;
  attempt: number;
  outputBytes: number;
  /** The step of a workflow that it ran for. */
  step?: string;
}

const selectTasks = prepared((db, { runId }: { runId: string }) =>
  db
    .selectFrom('tasks')
    .select(['id', 'runId', 'serverName', 'status', 'reason', 'exitCode', 'attempt', 'outputBytes'])
    .where('runId', '=', runId)
    .where('isRetried', '=', 0)
    .orderBy('position'),
);

const selectSteps = prepared((db, { runId }: { runId: string }) =>
  db
    .selectFrom('steps')
    .innerJoin('runs', 'runs.id', 'steps.childId')
    .select(['name', 'runs.id', 'kind', 'steps.status', 'onFailure'])
    .where('runId', '=', runId)
    .orderBy('position', 'desc'),
);

export function hasFailed({ status }: Pick<TaskRow, 'status'>): boolean {
  return FAILURES.includes(status);
}

/**
 * Each server's last attempt, the failed ones first. For a workflow, they are those of the step that stopped it,
 * else of the failed steps that it carried on after, else of every step, the last first.
 */
export async function endingsOf(tx: Db, run: Pick<RunRow, 'id' | 'kind'>): Promise<Ending[]> {
  if (run.kind !== 'workflow') {
    const tasks = await selectTasks(tx, { runId: run.id });
    return tasks.sort(
      (a, b) => Number(hasFailed(b)) - Number(hasFailed(a)) || Number(!a.reason) - Number(!b.reason),
    );
  }
  const steps = await selectSteps(tx, { runId: run.id });
  const failed = steps.filter(hasFailed);
  const fatal = failed.filter(({ onFailure }) => onFailure === 'stop');
  const endings: Ending[][] = [];
  for (const step of [fatal, failed].find((some) => some.length > 0) ?? steps) {
    const ofStep = await endingsOf(tx, step);
    endings.push(
      ofStep.map((task) => ({ ...task, step: task.step ? `${step.name}/${task.step}` : step.name })),
    );
  }
  return endings.flat();
}
