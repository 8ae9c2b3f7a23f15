import { createHash } from 'node:crypto';
import { DAY, HOUR, MINUTE, plural, SECOND } from '../../../shared/units.ts';
import type { AlertRow } from '../../db/alert-tables.ts';
import { newId } from '../../db/ids.ts';
import { prepared } from '../../db/prepared.ts';
import { isoTime } from '../../http/paging.ts';
import type { SlotsMissed } from '../../runs/events.ts';
import type { Turn } from '../../runs/turn.ts';
import { type Audience, audiencesOf } from '../audience.ts';
import { asTitle, type Content, jobLabel, MAX_NAMED, type News } from '../message.ts';
import { enqueue } from '../outbox.ts';
import type { Source } from './source.ts';

/** A hub that returns finds the misses of all its schedules together, and they make one message. */
const GATHER_MS = 2 * SECOND;
const LONGEST_GATHER_MS = MINUTE;

interface Miss extends Pick<SlotsMissed, 'scheduleId' | 'count' | 'caughtUp' | 'reason'> {
  job: string;
  firstAt: string;
  lastAt: string;
}

interface Digest {
  schedules: Miss[];
  hasMore: boolean;
}

/** The audiences whose digest has been found full in a turn. Thousands of further misses then cost nothing. */
const fullIn = new WeakMap<Turn, Set<string>>();

const selectLull = prepared((db, { project, job }: { project: string; job: string }) =>
  db.selectFrom('alertLulls').selectAll().where('project', '=', project).where('job', '=', job),
);

const selectGathering = prepared((db, of: Pick<AlertRow, 'project' | 'channel' | 'key'>) =>
  db
    .selectFrom('alerts')
    .select(['id', 'content', 'nextAt', 'createdAt', 'attempts', 'state'])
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
  const full = fullIn.get(turn) ?? new Set<string>();
  fullIn.set(turn, full);
  for (const audience of audiences) {
    const name = `${project} ${JSON.stringify(audience)}`;
    if (!full.has(name) && (await gather(turn, missed, miss, audience)).hasMore) full.add(name);
  }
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
): Promise<Digest> {
  const { channel, toChannel, alsoTo } = audience;
  const key = `missed ${createHash('sha256').update(`${toChannel} ${alsoTo}`).digest('base64url')}`;
  const [latest] = await selectGathering(tx, { project, channel, key });
  if (latest?.state === 'waiting' && latest.attempts === 0 && latest.nextAt > now) {
    const all: Miss[] = [...JSON.parse(latest.content).details.schedules, miss];
    const digest = { schedules: all.slice(0, MAX_NAMED), hasMore: all.length > MAX_NAMED };
    const count = `${digest.hasMore ? 'Over ' : ''}${digest.schedules.length}`;
    const change = {
      title: asTitle(`${count} schedules of the project ${project} missed slots`),
      content: JSON.stringify(contentOf(digest)),
      nextAt: Math.min(now + GATHER_MS, latest.createdAt + LONGEST_GATHER_MS),
    };
    await updateAlert(tx, { id: latest.id, change: { ...change, job: null, runId: null } });
    return digest;
  }
  if (latest) await updateAlert(tx, { id: latest.id, change: { key: `missed ${newId()}` } });
  const digest = { schedules: [miss], hasMore: false };
  const title = `${jobLabel(project, miss.job)} missed ${plural(miss.count, 'slot')}`;
  const news: News = {
    project,
    key,
    event: 'missed',
    title,
    job: miss.job,
    runId,
    content: contentOf(digest),
  };
  await enqueue(tx, news, audience, now, GATHER_MS);
  return digest;
}

function contentOf(digest: Digest): Content {
  const lines = digest.schedules.map(
    ({ job, count, firstAt, lastAt, reason }) =>
      `${job}, ${count === 1 ? `at ${firstAt}` : `from ${firstAt} to ${lastAt}`}: ${reason}`,
  );
  if (digest.hasMore) lines.push('There are more. See: drover schedules');
  return { text: lines.join('\n'), details: digest };
}
