import { FAILURES } from '../../shared/statuses.ts';
import { prepared } from '../db/prepared.ts';
import type { RunRow } from '../db/schema.ts';
import type { Events } from '../runs/events.ts';
import type { Turn } from '../runs/turn.ts';
import type { JobFollower } from './saver.ts';
import { definitionOf, findJob, requireVersion } from './versions.ts';

const selectRecord = prepared((db, { project, job }: { project: string; job: string }) =>
  db.selectFrom('jobRecords').selectAll().where('project', '=', project).where('job', '=', job),
);

/** Keeps each job's last success, last failure and run of failures, and passes the news on. */
export function keepRecords(events: Events): JobFollower {
  events.runEnded.listen(async (turn, run) => {
    if (run.job === null || run.isRehearsal) return;
    const version = await requireVersion(turn.tx, run.project, run.job, run.jobVersion ?? 0);
    const isDeleted = !version.isCurrent && !(await findJob(turn.tx, run.project, run.job));
    const failuresBefore = isDeleted ? 0 : await record(turn, run, run.job);
    await events.jobEnded.emit(turn, { run, definition: definitionOf(version), failuresBefore });
  });
  return {
    async follow({ tx }, project, job, definition) {
      if (!definition)
        await tx
          .deleteFrom('jobRecords')
          .where((eb) => eb.and({ project, job }))
          .execute();
    },
  };
}

async function record(
  { tx, now }: Turn,
  { id, project, status, finishedAt }: RunRow,
  job: string,
): Promise<number> {
  const [before] = await selectRecord(tx, { project, job });
  const failuresBefore = before?.consecutiveFailures ?? 0;
  const isCounted = before?.lastRunId === id && FAILURES.includes(before.lastStatus);
  const change = {
    lastRunId: id,
    lastStatus: status,
    consecutiveFailures: failuresBefore,
    ...(status === 'completed' && { lastSuccessAt: finishedAt ?? now, consecutiveFailures: 0 }),
    ...(FAILURES.includes(status) && {
      lastFailureAt: finishedAt ?? now,
      consecutiveFailures: failuresBefore + (isCounted ? 0 : 1),
    }),
  };
  await tx
    .insertInto('jobRecords')
    .values({ project, job, ...change })
    .onConflict((conflict) => conflict.columns(['project', 'job']).doUpdateSet(change))
    .execute();
  return failuresBefore;
}
