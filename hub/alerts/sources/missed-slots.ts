import { createHash } from 'node:crypto';
import { DAY, HOUR, plural, SECOND } from '../../../shared/units.ts';
import type { AlertRow } from '../../db/alert-tables.ts';
import { newId } from '../../db/ids.ts';
import { prepared } from '../../db/prepared.ts';
import { isoTime } from '../../http/paging.ts';
import type { SlotsMissed } from '../../runs/events.ts';
import type { Turn } from '../../runs/turn.ts';
import { type Audience, audiencesOf } from '../audience.ts';
import { asTitle, jobLabel, MAX_NAMED, withRest } from '../message.ts';
import { enqueue } from '../outbox.ts';
import type { Source } from './source.ts';

/** A hub that returns finds the misses of all its schedules together, and they make one message. */
const GATHER_MS = 3 * SECOND;

interface Miss extends Pick<SlotsMissed, 'scheduleId' | 'count' | 'caughtUp' | 'reason'> {
  job: string;
  firstAt: string;
  lastAt: string;
}

interface Digest {
  scheduleCount: number;
  schedules: Miss[];
}

const selectLull = prepared((db, { project, job }: { project: string; job: string }) =>
  db.selectFrom('alertLulls').selectAll().where('project', '=', project).where('job', '=', job),
);

const selectGathering = prepared((db, of: Pick<AlertRow, 'project' | 'channel' | 'key'>) =>
  db
    .selectFrom('alerts')
    .select(['id', 'content', 'nextAt', 'attempts', 'state'])
    .where('project', '=', of.project)
    .where('channel', '=', of.channel)
    .where('key', '=', of.key),
);

const updateAlert = prepared((db, { id, change }: { id: string; change: Partial<AlertRow> }) =>
  db.updateTable('alerts').set(change).where('id', '=', id),
);

export const raiseSlotsMissed: Source<SlotsMissed> = async (turn, missed, channelsOf) => {
  const { project, definition, scheduleId, count, caughtUp, reason, runId } = missed;
  const audiences = audiencesOf(await channelsOf(project), definition.alerts, ['missed']);
  if (audiences.length === 0) return false;
  if (runId !== undefined && !(await beginLull(turn, project, definition.name))) return false;
  const times = { firstAt: isoTime(missed.firstAt), lastAt: isoTime(missed.lastAt) };
  const miss = { job: definition.name, scheduleId, ...times, count, caughtUp, reason };
  for (const audience of audiences) await gather(turn, missed, miss, audience);
  return true;
};

/**
 * A job that is stuck skips slot after slot. Each report of that is followed by a lull: an hour, and twice
 * as long each time that it goes on, up to a day. False during one.
 */
async function beginLull({ tx, now }: Turn, project: string, job: string): Promise<boolean> {
  const [last] = await selectLull(tx, { project, job });
  if (last && now < last.endsAt) return false;
  const lengthMs = last && now < last.endsAt + last.lengthMs ? Math.min(2 * last.lengthMs, DAY) : HOUR;
  const lull = { endsAt: now + lengthMs, lengthMs };
  await tx
    .insertInto('alertLulls')
    .values({ project, job, ...lull })
    .onConflict((conflict) => conflict.columns(['project', 'job']).doUpdateSet(lull))
    .execute();
  return true;
}

/** The latest digest for an audience has a key by which it is found. It takes more until it is due. */
async function gather(
  { tx, now }: Turn,
  { project, runId }: SlotsMissed,
  miss: Miss,
  audience: Audience,
): Promise<void> {
  const { channel, toChannel, alsoTo } = audience;
  const key = `missed ${createHash('sha256').update(`${toChannel} ${alsoTo}`).digest('base64url')}`;
  const [latest] = await selectGathering(tx, { project, channel, key });
  if (latest?.state === 'waiting' && latest.attempts === 0 && latest.nextAt > now) {
    const { scheduleCount, schedules }: Digest = JSON.parse(latest.content).details;
    const digest = { scheduleCount: scheduleCount + 1, schedules: [...schedules, miss].slice(0, MAX_NAMED) };
    const title = asTitle(`${digest.scheduleCount} schedules of the project ${project} missed slots`);
    const content = JSON.stringify({ text: describe(digest), details: digest });
    await updateAlert(tx, { id: latest.id, change: { title, content, job: null, runId: null } });
    return;
  }
  if (latest) await updateAlert(tx, { id: latest.id, change: { key: `missed ${newId()}` } });
  const details = { scheduleCount: 1, schedules: [miss] };
  const title = `${jobLabel(project, miss.job)} missed ${plural(miss.count, 'slot')}`;
  const content = { text: describe(details), details };
  await enqueue(
    tx,
    { project, key, event: 'missed', title, job: miss.job, runId, content },
    audience,
    now,
    GATHER_MS,
  );
}

function describe({ scheduleCount, schedules }: Digest): string {
  const lines = schedules.map(({ job, count, firstAt, lastAt, caughtUp, reason }) => {
    const slots = count === 1 ? `the slot at ${firstAt}` : `${count} slots, from ${firstAt} to ${lastAt}`;
    return `${job}: ${slots}${caughtUp > 0 ? ` (${caughtUp} run late)` : ''}. ${reason}`;
  });
  return withRest(lines, scheduleCount).join('\n');
}
