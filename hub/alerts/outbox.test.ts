import { beforeEach, expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../shared/units.ts';
import { migrate } from '../db/migrate.ts';
import { SecretBox } from '../db/secret-box.ts';
import { openSqlite } from '../db/sqlite.ts';
import { pauseAfter, recordAttempt } from './attempts.ts';
import { Channels, requireChannel } from './channels.ts';
import { enqueue, OUTBOX, prune } from './outbox.ts';
import { Refusal } from './send/refusal.ts';

let db: ReturnType<typeof openSqlite>;
beforeEach(async () => {
  db = openSqlite(':memory:');
  await migrate(db);
  const channels = new Channels(db, new SecretBox([Buffer.alloc(32)]), () => {});
  await channels.put({ name: 'admin', isAdmin: true }, 'default', 'chat', {
    type: 'ntfy',
    settings: { topic: 't' },
  });
  return () => db.destroy();
});

const add = (key, now) =>
  enqueue(
    db,
    { project: 'default', key: String(key), event: 'failure', title: '', content: {} },
    { channel: 'chat', toChannel: true, alsoTo: [] },
    now,
  );
const rows = () => db.selectFrom('alerts').selectAll().orderBy('id').execute();

test('pauses double up to a bound, and a receiver can ask for a longer one', () => {
  expect([1, 2, 3, 2000].map((failures) => pauseAfter(failures, 'channel'))).toEqual([
    1000,
    2000,
    4000,
    5 * MINUTE,
  ]);
  expect([HOUR, 9 * DAY].map((asked) => pauseAfter(1, 'channel', asked))).toEqual([HOUR, 6 * HOUR]);
});

test('what a dead channel has held for a day is given up, and deleted after a week', async () => {
  for (const [key, now] of [0, 0, HOUR].entries()) await add(key, now);
  const [oldest] = await rows();
  await recordAttempt(
    db,
    oldest,
    await requireChannel(db, 'default', 'chat'),
    new Refusal('Down.', 'channel'),
    DAY,
  );
  expect((await rows()).map(({ state }) => state)).toEqual(['failed', 'failed', 'waiting']);
  await prune(db, 7 * DAY + 1);
  expect((await rows()).map(({ key }) => key)).toEqual(['2']);
});

test('a channel keeps only its newest alerts', async () => {
  for (let key = 0; key < OUTBOX.keptPerChannel + 10; key++) await add(key, 0);
  await prune(db, 0);
  const kept = await rows();
  expect([kept.length, kept[0].key, kept.at(-1).state]).toEqual([OUTBOX.keptPerChannel, '10', 'waiting']);
  expect(kept.filter(({ state }) => state === 'waiting')).toHaveLength(OUTBOX.waitingPerChannel);
});
