/** The outbox's rows: adding them, and keeping them within bounds. */
import { DAY } from '../../shared/units.ts';
import type { AlertRow } from '../db/alert-tables.ts';
import { flag } from '../db/columns.ts';
import { newId } from '../db/ids.ts';
import { prepared } from '../db/prepared.ts';
import type { Db } from '../db/schema.ts';
import type { Audience } from './audience.ts';
import { asTitle, type News } from './message.ts';

export const OUTBOX = { tryForMs: DAY, keepForMs: 7 * DAY, waitingPerChannel: 1000, keptPerChannel: 5000 };

const insert = prepared((db, row: AlertRow) =>
  db
    .insertInto('alerts')
    .values(row)
    .onConflict((conflict) => conflict.columns(['project', 'channel', 'key']).doNothing())
    .returning('id'),
);

/** False if the channel has had this news already. */
export async function enqueue(
  tx: Db,
  { project, key, event, title, job, runId, content }: News,
  { channel, toChannel, alsoTo }: Omit<Audience, 'events'>,
  now: number,
  holdMs = 0,
): Promise<boolean> {
  const added = await insert(tx, {
    id: newId(),
    project,
    channel,
    key,
    event,
    title: asTitle(title),
    job: job ?? null,
    runId: runId ?? null,
    content: JSON.stringify(content),
    toChannel: flag(toChannel),
    alsoTo: JSON.stringify(alsoTo),
    state: 'waiting',
    attempts: 0,
    lastError: null,
    createdAt: now,
    nextAt: holdMs > 0 ? now + holdMs : 0,
    giveUpAt: now + OUTBOX.tryForMs,
    sentAt: null,
  });
  return added.length > 0;
}

export function updateWaiting(db: Db, project: string, channel: string) {
  return db.updateTable('alerts').where((eb) => eb.and({ state: 'waiting', project, channel }));
}

/** Ends a channel's back-off, so that what waits for it is tried at once. */
export async function resume(tx: Db, project: string, name: string): Promise<void> {
  await tx
    .updateTable('alertChannels')
    .set({ failures: 0, pausedUntil: 0, lastError: null })
    .where((eb) => eb.and({ project, name }))
    .execute();
  await updateWaiting(tx, project, name).set({ nextAt: 0 }).where('attempts', '>', 0).execute();
}

export async function prune(db: Db, now: number): Promise<void> {
  const tooOld = now - OUTBOX.keepForMs + OUTBOX.tryForMs;
  await db.deleteFrom('alerts').where('giveUpAt', '<', tooOld).execute();
  await db.deleteFrom('alertLulls').where('endsAt', '<', tooOld).execute();
  const crowded = await db
    .selectFrom('alerts')
    .select(['project', 'channel'])
    .groupBy(['project', 'channel'])
    .having(({ fn }) => fn.countAll(), '>', OUTBOX.waitingPerChannel)
    .execute();
  for (const { project, channel } of crowded) {
    const all = db.selectFrom('alerts').where((eb) => eb.and({ project, channel }));
    const newest = all.select('id').orderBy('id', 'desc').limit(1);
    await updateWaiting(db, project, channel)
      .set({
        state: 'failed',
        lastError: `It was given up: ${OUTBOX.waitingPerChannel} newer alerts were waiting.`,
      })
      .where('id', '<=', newest.where('state', '=', 'waiting').offset(OUTBOX.waitingPerChannel))
      .execute();
    await db
      .deleteFrom('alerts')
      .where((eb) => eb.and({ project, channel }))
      .where('state', '!=', 'waiting')
      .where('id', '<=', newest.offset(OUTBOX.keptPerChannel))
      .execute();
  }
}
