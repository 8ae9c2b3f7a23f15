import { cleanLines } from '../../../shared/output/clean.ts';
import { prepared } from '../../db/prepared.ts';
import type { Db } from '../../db/schema.ts';
import { definitionOf, requireVersion } from '../../jobs/versions.ts';
import type { Notice } from '../../runs/events.ts';
import { audiencesOf } from '../audience.ts';
import { jobLabel, shorten } from '../message.ts';
import { enqueue } from '../outbox.ts';
import type { Source } from './source.ts';

const MAX_PER_RUN = 20;
const MAX_LENGTH = 4000;

const selectRun = prepared((db, { id }: { id: string }) =>
  db
    .selectFrom('runs')
    .select(['project', 'job', 'jobVersion', 'parentId', 'isRehearsal'])
    .where('id', '=', id),
);

const selectRaised = prepared((db, { runId }: { runId: string }) =>
  db.selectFrom('alerts').select('key').distinct().where('runId', '=', runId).where('event', '=', 'notice'),
);

export const raiseNotice: Source<Notice> = async ({ tx, now }, notice, channelsOf) => {
  const { id, runId, serverName } = notice.task;
  const run = await runOfJob(tx, runId);
  if (!run?.job) return false;
  const { project, job } = run;
  const channels = await channelsOf(project);
  if (channels.length === 0) return false;
  const room = MAX_PER_RUN - (await selectRaised(tx, { runId })).length;
  if (room <= 0) return false;

  const { alerts } = definitionOf(await requireVersion(tx, project, job, run.jobVersion ?? 0));
  const clean = (text: string): string =>
    shorten(cleanLines({ stream: 'stdout', data: Buffer.from(text) }), MAX_LENGTH);
  const message = clean(notice.message);
  const title = `${run.isRehearsal ? 'Rehearsal of ' : ''}${jobLabel(project, job)} on ${serverName}: ${clean(notice.title ?? '') || 'notice'}`;
  const last =
    room === 1 ? `\n\nThis run has sent ${MAX_PER_RUN} notices. No more of them are passed on.` : '';
  const content = { text: message + last, details: { run: { id: runId }, server: serverName, message } };
  const news = {
    project,
    key: `notice ${id} ${notice.index}`,
    event: 'notice',
    title,
    job,
    runId,
    content,
  } as const;
  const audiences = audiencesOf(channels, alerts, ['notice']);
  for (const audience of audiences) await enqueue(tx, news, audience, now);
  return audiences.length > 0;
};

/** A step that carries its own script belongs to its workflow's job. */
async function runOfJob(tx: Db, id: string) {
  let [run] = await selectRun(tx, { id });
  while (run?.job === null && run.parentId !== null) [run] = await selectRun(tx, { id: run.parentId });
  return run;
}
