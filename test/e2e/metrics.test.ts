import { expect, vi } from 'vitest';
import { addStatusCommands } from '../../cli/commands/status.ts';
import { Program } from '../../cli/program.ts';
import type { RunStats, ServerMetrics } from '../../shared/api/metrics.ts';
import type { Overview } from '../../shared/api/overview.ts';
import { DAY, HOUR, MINUTE } from '../../shared/units.ts';
import { test } from '../support/fixtures.ts';
import type { Fleet } from '../support/fleet.ts';
import { addOfflineServers, addPastRuns, whileStopped } from '../support/past.ts';
import { addPerson, adminOf } from '../support/people.ts';
import { freePort } from '../support/ports.ts';
import { until } from '../support/until.ts';
import { addAgentUsing } from '../support/usage.ts';

const CALM = { cpu: 20, memory: 50, disk: 40 };

async function printed(fleet: Fleet, ...args: string[]): Promise<string> {
  const program = new Program('drover');
  addStatusCommands(program);
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  try {
    await program.parseAsync([...args, '--url', fleet.url, '--token', fleet.token], { from: 'user' });
    return write.mock.calls.map(([text]) => text).join('');
  } finally {
    write.mockRestore();
  }
}

test("a server's charts outlast a restart, are for those who may see it, and go with it", async ({
  fleet,
}) => {
  await fleet.startHub(['--no-agent']);
  const agent = await addAgentUsing(fleet, 'web-1', CALM);
  const viewer = await addPerson(fleet, 'vera', { default: 'viewer' });
  const outsider = await addPerson(fleet, 'otto', { other: 'admin' });
  await agent.process.kill();
  await whileStopped(fleet, async () => {});

  for (const [range, length] of Object.entries({ hour: 60, day: 96, week: 168, month: 120 })) {
    const { points }: ServerMetrics = (await viewer.ask(`GET /servers/web-1/metrics?range=${range}`)).body;
    expect(points).toHaveLength(length);
    expect(points[0]).toMatchObject({ cpu: null, memory: null, disk: null });
    expect(points.findLast(({ cpu }) => cpu !== null)).toMatchObject({ ...CALM, cpuPeak: 20 });
  }
  expect((await fleet.cli(['servers', 'metrics', 'web-1', '--range', 'day'])).stdout).toMatch(
    /Memory +50% +50% +50% +·+▅/,
  );
  expect(await viewer.status('GET /servers/web-1/metrics?range=year')).toBe(400);
  expect(await outsider.status('GET /servers/web-1/metrics')).toBe(404);
  await fleet.api('/servers/web-1', { method: 'PATCH', body: { adminsOnly: true } });
  expect(await viewer.status('GET /servers/web-1/metrics')).toBe(404);
  expect((await viewer.ask('GET /overview')).body.servers.total).toBe(0);

  await fleet.api('/servers/web-1', { method: 'DELETE' });
  expect(await whileStopped(fleet, (db) => db.selectFrom('serverMetrics').selectAll().execute())).toEqual([]);
});

test('runs are counted by when and how they ended, for a project or a job', async ({ fleet }) => {
  await fleet.startHub();
  const shopper = await addPerson(fleet, 'sam', { shop: 'viewer' });
  await fleet.run({ command: 'true' });
  const finishedAt = Date.now() - 3 * DAY;
  const backup = { project: 'shop', job: 'backup', finishedAt };
  await whileStopped(fleet, (db) =>
    addPastRuns(db, [
      { ...backup, status: 'completed', tookMs: 1000 },
      { ...backup, status: 'timeout', tookMs: 5000 },
      { ...backup, status: 'skipped', tookMs: 0, startedAt: null },
      { ...backup, status: 'lost', tookMs: 9000, job: 'report' },
      { ...backup, status: 'completed', tookMs: 1000, finishedAt: Date.now() - 10 * DAY },
    ]),
  );
  const stats = (query: Record<string, string>): Promise<RunStats> => fleet.api('/run-stats', { query });

  const { total, buckets, stepMs } = await stats({ job: 'backup' });
  expect(total).toEqual({ completed: 1, failed: 1, other: 1, averageMs: 3000, longestMs: 5000 });
  expect(buckets.filter(({ failed }) => failed)).toEqual([
    { ...total, at: new Date(finishedAt - (finishedAt % stepMs)).toISOString() },
  ]);
  expect((await stats({})).total).toMatchObject({ completed: 2, failed: 2 });
  expect((await stats({ project: 'default' })).total).toMatchObject({ completed: 1, failed: 0 });
  const month = await stats({ range: 'month', utcOffset: '120' });
  expect([month.total.completed, month.buckets[0]?.at.slice(11, 16)]).toEqual([3, '22:00']);
  expect((await shopper.ask('GET /run-stats')).body.total).toMatchObject({ completed: 1, failed: 2 });
  expect((await shopper.ask('GET /run-stats?project=default')).body.total.completed).toBe(0);
  expect(await printed(fleet, 'stats', '--job', 'backup')).toMatch(/In all +1 +1 +1 +3s +5s/);
});

test('the overview names each kind of trouble, to those who may know of it', async ({ fleet }) => {
  await fleet.startHub(['--no-agent']);
  await addAgentUsing(fleet, 'db-1', { ...CALM, disk: 95 });
  const viewer = await addPerson(fleet, 'vera', { default: 'viewer' });
  const outsider = await addPerson(fleet, 'otto', { other: 'admin' });
  const overview = (): Promise<Overview> => fleet.api('/overview');
  const farOff = (days: number): string => {
    const date = new Date(Date.now() + days * DAY);
    return `0 0 ${date.getUTCDate()} ${date.getUTCMonth() + 1} *`;
  };
  await fleet.apply(
    { name: 'later', script: 'true', on: 'db-1', schedules: [{ cron: farOff(20) }] },
    { name: 'backup', script: 'false', on: 'db-1', schedules: [{ cron: farOff(10) }] },
  );
  await fleet.run({ job: 'backup' });
  const command = await fleet.run({ command: 'exit 3' });
  await whileStopped(fleet, async (db) => {
    await addOfflineServers(
      db,
      Array.from({ length: 12 }, (_, index) => `gone-${index}`),
    );
    await addPastRuns(db, [
      { status: 'lost', job: 'later', finishedAt: Date.now() - HOUR, tookMs: 1 },
      { status: 'lost', job: 'later', finishedAt: Date.now() - 2 * DAY, tookMs: 1 },
    ]);
    const { id } = await db
      .selectFrom('schedules')
      .select('id')
      .where('job', '=', 'later')
      .executeTakeFirstOrThrow();
    const miss = {
      scheduleId: id,
      firstAt: 0,
      lastAt: Date.now() - MINUTE,
      count: 3,
      reason: 'The hub was down.',
    };
    await db
      .insertInto('missedSlots')
      .values([
        { ...miss, id: 'a', caughtUp: 1 },
        { ...miss, id: 'b', caughtUp: 0, lastAt: Date.now() - 2 * DAY },
      ])
      .execute();
  });
  await fleet.untilStatus('db-1', 'online');

  const { servers, nextSchedules, attention } = await overview();
  expect(servers).toMatchObject({ total: 13, online: 1 });
  expect(nextSchedules.map(({ job }) => job)).toEqual(['backup', 'later']);
  expect(attention.offlineServers.items).toHaveLength(10);
  expect(attention).toMatchObject({
    offlineServers: { count: 12 },
    fullDisks: { items: [{ name: 'db-1', percent: 95 }] },
    failingJobs: { items: [{ job: 'backup', failures: 1 }] },
    lostRuns: { count: 1, items: [{ title: 'later' }] },
    failedCommands: { items: [{ id: command.id, title: 'exit 3' }] },
    missedSlots: { items: [{ job: 'later', slots: 2 }] },
    undeliveredAlerts: { count: 0 },
    withoutChannel: { items: [{ project: 'default' }] },
  });
  expect(await printed(fleet, 'status')).toMatch(/1 of 13 online.*and 2 more\nFull disks +db-1 \(95%\)/s);
  expect((await viewer.ask('GET /overview')).body.attention).toEqual({
    ...attention,
    withoutChannel: { count: 0, items: [] },
  });
  const onlyRuns = await viewer.key({ scopes: ['read:runs'] });
  expect(JSON.stringify((await onlyRuns.ask('GET /overview')).body)).not.toMatch(/db-1|gone|backup/);
  for (const { body } of [
    await outsider.ask('GET /overview'),
    await outsider.ask('GET /overview?project=default'),
    await adminOf(fleet).ask('GET /overview?project=other'),
  ])
    expect(JSON.stringify(body)).not.toMatch(/db-1|gone|backup|later|exit|true|"count":[^0]/);

  const settings = { url: `http://127.0.0.1:${await freePort()}/` };
  await fleet.api('/alert-channels/ops', { method: 'PUT', body: { type: 'slack', settings } });
  await fleet.run({ job: 'backup' });
  await fleet.apply({ name: 'backup', script: 'true', on: 'db-1' });
  await fleet.run({ job: 'backup' });
  await until(async () => (await overview()).attention.undeliveredAlerts.count > 0);
  expect((await overview()).attention).toMatchObject({
    failingJobs: { count: 0 },
    undeliveredAlerts: { items: [{ channel: 'ops' }] },
    withoutChannel: { count: 0 },
  });
});
