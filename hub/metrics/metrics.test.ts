import { sql } from 'kysely';
import { pino } from 'pino';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { HOUR, MINUTE, SECOND } from '../../shared/units.ts';
import { migrate } from '../db/migrate.ts';
import type { Db } from '../db/schema.ts';
import { openSqlite } from '../db/sqlite.ts';
import { Presence } from '../fleet/presence.ts';
import { Metrics } from './metrics.ts';

const START = Date.parse('2027-03-01T00:00:00Z');
const log = pino({ level: 'silent' });
let db: Db;
let presence: Presence;
let metrics: Metrics;

beforeEach(async () => {
  db = openSqlite(':memory:');
  await migrate(db);
  const server = { id: 'a', name: 'a', labels: '{}', maxTasks: 1, draining: 0, adminsOnly: 0 } as const;
  await db
    .insertInto('servers')
    .values({ ...server, secret: '', secretChangedAt: 0, createdAt: 0 })
    .execute();
  presence = new Presence(db, log);
  vi.useFakeTimers({ now: START, toFake: ['Date', 'setTimeout', 'clearTimeout'] });
  metrics = new Metrics({ db, presence, log });
});

afterEach(async () => {
  await metrics.close();
  vi.useRealTimers();
  await presence.close();
  await db.destroy();
});

function beat(cpuPercent: number): void {
  const sizes = { memoryUsed: 1, memoryTotal: 4, diskUsed: 0, diskTotal: 0 };
  presence.emit('measured', 'a', { cpuPercent, load: 0, uptimeSeconds: 0, ...sizes });
}

const countRows = async (): Promise<number> =>
  (await db.selectFrom('serverMetrics').selectAll().execute()).length;

test('heartbeats are written after ten minutes, and without any there is no timer', async () => {
  expect(vi.getTimerCount()).toBe(0);
  beat(10);
  await vi.advanceTimersByTimeAsync(10 * MINUTE - SECOND);
  expect(await countRows()).toBe(0);

  await vi.advanceTimersByTimeAsync(SECOND);

  expect(await countRows()).toBe(1);
  expect(vi.getTimerCount()).toBe(0);
});

test('a save in the middle of a minute loses none of it', async () => {
  beat(10);
  await metrics.save();
  beat(30);
  await metrics.close();

  const points = await new Metrics({ db, presence, log }).pointsOf('a', 'hour');

  expect(points.at(-1)).toMatchObject({ cpu: 20, cpuPeak: 30, memory: 25, disk: 0 });
});

test('while saving fails, the last half hour waits', async () => {
  await sql`pragma query_only = on`.execute(db);
  for (let time = START; time < START + HOUR; time += MINUTE) {
    vi.setSystemTime(time);
    beat(10);
    await metrics.save();
  }
  await sql`pragma query_only = off`.execute(db);
  await metrics.close();

  const points = await new Metrics({ db, presence, log }).pointsOf('a', 'hour');

  expect(points.map(({ cpu }) => cpu)).toEqual([...Array(30).fill(null), ...Array(30).fill(10)]);
});

test('a removed server loses its history at once, and what was unsaved does not bring it back', async () => {
  beat(10);
  await metrics.save();
  await db.updateTable('servers').set({ name: null }).execute();

  presence.emit('changed', 'a');
  await expect.poll(countRows).toBe(0);
  await metrics.save();

  expect(await countRows()).toBe(0);
});
