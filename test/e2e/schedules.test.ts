import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { describe, expect } from 'vitest';
import { identityOf } from '../../agent/processes/identity.ts';
import { MINUTE } from '../../shared/units.ts';
import { ClockedHub } from '../support/clocked-hub.ts';
import { test as base } from '../support/fixtures.ts';
import { addPerson, adminOf } from '../support/people.ts';
import { until } from '../support/until.ts';

const test = base.extend<{ hub: ClockedHub }>({
  hub: async ({ fleet }, use) => {
    const hub = new ClockedHub(fleet);
    await use(hub);
    await hub.stop();
  },
});

const job = (schedule, more = {}) => ({
  name: 'tick',
  script: 'true',
  overlap: 'allow',
  schedules: [schedule],
  ...more,
});
const runsOf = async (fleet, query = {}) => (await fleet.client.list('/runs', query)).reverse();
const slotsOf = async (fleet, query = {}) =>
  (await runsOf(fleet, query)).map((run) => run.scheduledFor.slice(0, 16));
const schedulesOf = (fleet) => fleet.client.list('/schedules');
const missesOf = (fleet, { id }) => fleet.client.list(`/schedules/${id}/misses`);

describe.concurrent('with the clock in hand', () => {
  test('a time that daylight saving skips runs once, at the change', async ({ fleet, hub }) => {
    await hub.start('2027-03-14T05:00Z');
    await fleet.apply(job({ cron: '30 2 * * *', timezone: 'America/New_York' }));
    await hub.runUntil('2027-03-14T12:00Z', 15 * MINUTE);
    expect(await slotsOf(fleet)).toEqual(['2027-03-14T07:00']);
  });

  test('a time that comes twice runs once, with a restart in between', async ({ fleet, hub }) => {
    await hub.start('2027-11-07T04:00Z');
    await fleet.apply(job({ cron: '30 1 * * *', timezone: 'America/New_York', missed: 'all' }));
    await hub.runUntil('2027-11-07T06:15Z', 15 * MINUTE);
    await hub.stop();
    await hub.start('2027-11-07T06:15Z');
    await hub.runUntil('2027-11-07T09:00Z', 15 * MINUTE);
    expect(await slotsOf(fleet)).toEqual(['2027-11-07T05:30']);
  });

  test('an interval goes on through the hour that is repeated', async ({ fleet, hub }) => {
    await hub.start('2027-10-30T23:59Z');
    await fleet.apply(job({ cron: '*/15 * * * *', timezone: 'Europe/London' }));
    await hub.set('2027-10-31T00:00Z');
    await hub.runUntil('2027-10-31T01:59Z', 5 * MINUTE);
    expect(new Set(await slotsOf(fleet)).size).toBe(8);
    expect(await runsOf(fleet)).toHaveLength(8);
  });

  test('saving, restarting and a clock set back on the minute give each slot one run', async ({
    fleet,
    hub,
  }) => {
    await hub.start('2027-01-01T10:00:30Z');
    await fleet.apply(job({ cron: '* * * * *' }));
    await hub.set('2027-01-01T10:01Z');
    await fleet.apply(job({ cron: '* * * * *' }, { script: 'echo again' }));
    await hub.stop();
    await hub.start('2027-01-01T10:01Z');
    await hub.stop();
    await hub.start('2027-01-01T10:02Z');
    await hub.set('2027-01-01T10:00:50Z');
    await fleet.apply(job({ cron: '*/1 * * * *' }));
    await hub.set('2027-01-01T10:01Z');
    await hub.runUntil('2027-01-01T10:03Z', MINUTE);
    expect(await slotsOf(fleet)).toEqual(['2027-01-01T10:01', '2027-01-01T10:02', '2027-01-01T10:03']);
    expect(await schedulesOf(fleet)).toMatchObject([{ missedCount: 0 }]);
  });

  test('slots that an outage took are recorded, and made up for as each schedule says', async ({
    fleet,
    hub,
  }) => {
    await hub.start('2027-01-01T10:30Z');
    const log = join(fleet.dir, 'log');
    const script = `echo in >>${log}-$DROVER_JOB_NAME; sleep 0.1; echo out >>${log}-$DROVER_JOB_NAME`;
    const policies = ['skip', 'latest', 'all'];
    await fleet.apply(
      ...policies.map((missed) => ({ name: missed, script, schedules: [{ cron: '@hourly', missed }] })),
    );
    await hub.stop();
    await hub.start('2027-01-01T13:30Z');

    expect(await slotsOf(fleet, { job: 'skip' })).toEqual([]);
    expect(await slotsOf(fleet, { job: 'latest' })).toEqual(['2027-01-01T13:00']);
    expect(await slotsOf(fleet, { job: 'all' })).toEqual([
      '2027-01-01T11:00',
      '2027-01-01T12:00',
      '2027-01-01T13:00',
    ]);
    for (const run of await runsOf(fleet)) expect((await fleet.ended(run)).status).toBe('completed');
    expect(readFileSync(`${log}-all`, 'utf8'), 'one after another').toBe('in\nout\n'.repeat(3));
    for (const schedule of await schedulesOf(fleet)) {
      expect(schedule).toMatchObject({ missedCount: 3, nextRunAt: '2027-01-01T14:00:00.000Z' });
      const caughtUp = { skip: 0, latest: 1, all: 3 }[schedule.job];
      expect(await missesOf(fleet, schedule)).toMatchObject([
        { firstAt: '2027-01-01T11:00:00.000Z', lastAt: '2027-01-01T13:00:00.000Z', count: 3, caughtUp },
      ]);
    }
    expect((await fleet.cli(['schedules', 'show', 'skip'])).stdout).toContain(
      '3 slots passed while the hub was down',
    );
  });

  test('a long outage is made up for only so far, and a corrected clock stops nothing', async ({
    fleet,
    hub,
  }) => {
    await hub.start('2027-01-01T00:00:30Z');
    await fleet.apply(job({ cron: '* * * * *', missed: 'all' }, { on: 'role=none' }));
    await hub.set('2028-01-01T00:00:10Z');
    const slots = await slotsOf(fleet);
    expect([slots.length, slots[0], slots.at(-1)]).toEqual([101, '2027-12-31T22:20', '2028-01-01T00:00']);
    await hub.set('2027-01-01T00:05:30Z');
    await hub.set('2027-01-01T00:06Z');
    expect((await slotsOf(fleet)).slice(101)).toEqual(['2027-01-01T00:06']);
  });

  test('an edit takes effect at once, and what passed while it was disabled is not owed', async ({
    fleet,
    hub,
  }) => {
    await hub.start('2027-01-01T10:00:30Z');
    await fleet.apply(job({ cron: '0 0 * * *', missed: 'all' }));
    const [{ id }] = await schedulesOf(fleet);
    expect((await fleet.cli(['schedules', 'set', 'tick', '--cron', '5 * * * *'])).stdout).toContain(id);
    await hub.set('2027-01-01T10:05Z');
    await fleet.cli(['schedules', 'disable', 'tick']);
    expect((await fleet.cli(['export'])).stdout).toContain('enabled: false');
    await hub.set('2027-01-01T13:00Z');
    await fleet.cli(['schedules', 'enable', id]);
    await hub.set('2027-01-01T13:05Z');
    await fleet.cli(['schedules', 'delete', id]);
    expect((await fleet.cli(['schedules', 'enable', 'tick'])).stderr).toContain(
      'The job tick has no schedule',
    );
    expect((await fleet.cli(['schedules', 'enable', id])).stderr).toContain(`no schedule "${id}"`);
    await hub.set('2027-01-01T14:05Z');
    expect(await runsOf(fleet, { schedule: id, trigger: 'schedule' })).toMatchObject([
      { scheduledFor: '2027-01-01T10:05:00.000Z' },
      { scheduledFor: '2027-01-01T13:05:00.000Z' },
    ]);
    expect(await runsOf(fleet)).toHaveLength(2);
  });

  test('a slot that cannot start is a failed run, and one that overlaps is a skipped run', async ({
    fleet,
    hub,
  }) => {
    await hub.start('2027-01-01T10:00:30Z');
    const schedules = [{ cron: '* * * * *' }];
    await fleet.apply(
      { name: 'nowhere', script: 'true', on: 'role=gone', schedules },
      { name: 'slow', script: fleet.signal('go').awaited, schedules },
    );
    await hub.set('2027-01-01T10:01Z');
    await hub.set('2027-01-01T10:02Z');
    expect((await runsOf(fleet, { job: 'nowhere' }))[0]).toMatchObject({
      status: 'failed',
      reason: expect.stringContaining('No server matches "role=gone"'),
    });
    expect(await fleet.api('/jobs/nowhere')).toMatchObject({ consecutiveFailures: 2 });
    const [first, second] = await runsOf(fleet, { job: 'slow' });
    expect(second).toMatchObject({ status: 'skipped', reason: expect.stringContaining(first.id) });
    const slow = (await schedulesOf(fleet)).find(({ job }) => job === 'slow');
    expect(await missesOf(fleet, slow)).toMatchObject([
      { count: 1, reason: expect.stringContaining('On local') },
    ]);
  });

  test('a run that ended while the hub was down does not block the next slot', async ({ fleet, hub }) => {
    await hub.start('2027-01-01T10:00:30Z');
    const [begun, go] = [fleet.signal('begun'), fleet.signal('go')];
    await fleet.apply({
      name: 'tick',
      script: `echo $$ >${begun.path}; ${go.awaited}; exit 7`,
      schedules: [{ cron: '* * * * *' }],
    });
    await hub.set('2027-01-01T10:01Z');
    const pid = Number(await begun.received());
    await hub.stop();
    go.send();
    await until(() => identityOf(pid) === undefined);
    await hub.start('2027-01-01T10:02Z');
    const runs = await Promise.all((await runsOf(fleet)).map((run) => fleet.ended(run)));
    expect(runs.map(({ tasks }) => tasks[0].exitCode)).toEqual([7, 7]);
  });

  test("only a hub admin's word lets a schedule run on the hub's own machine", async ({ fleet, hub }) => {
    await hub.start('2027-01-01T10:00:30Z');
    const maintainer = await addPerson(fleet, 'mia', { default: 'maintainer' });
    await fleet.apply(job({ cron: '* * * * *' }));
    const [{ id }] = await schedulesOf(fleet);
    await maintainer.ask(`PATCH /schedules/${id}`, { enabled: false });
    expect((await fleet.run({ job: 'tick' })).status, 'stopping it takes nothing away').toBe('completed');
    await maintainer.ask(`PATCH /schedules/${id}`, { enabled: true });
    await adminOf(fleet).ask(`PATCH /schedules/${id}`, { missed: 'latest' });
    await hub.set('2027-01-01T10:01Z');
    expect(await runsOf(fleet, { schedule: id })).toMatchObject([
      { status: 'failed', reason: expect.stringContaining("local can read the hub's keys") },
    ]);
  });

  test('@reboot runs on the server that has booted, once', async ({ fleet, hub }) => {
    await hub.start('2027-01-01T10:00Z');
    await fleet.apply(job({ cron: '@reboot' }, { on: 'all' }));
    await fleet.addAgent('web');
    await hub.stop();
    const db = new Database(join(fleet.hubDir, 'drover.db'));
    db.exec(`update servers set "bootId" = 'the boot before' where name = 'local'`);
    db.close();
    await hub.start('2027-01-01T11:00Z');
    const run = await fleet.ended(await until(async () => (await runsOf(fleet))[0]));
    expect(run).toMatchObject({ status: 'completed', trigger: 'schedule', tasks: [{ server: 'local' }] });
    await hub.stop();
    await hub.start('2027-01-01T12:00Z');
    await fleet.run({ command: 'true', on: 'all' });
    expect(await runsOf(fleet, { job: 'tick' })).toHaveLength(1);
  });
});

describe.concurrent('with the real clock', () => {
  test('slots fire by themselves, once each, through kill -9', async ({ fleet }) => {
    await fleet.startHub();
    const log = join(fleet.dir, 'log');
    await fleet.apply(
      job({ cron: '* * * * * *', missed: 'all' }, { script: `echo $DROVER_RUN_ID >>${log}` }),
    );
    const reach = (count) => until(async () => (await runsOf(fleet)).length >= count);
    await reach(2);
    await fleet.hub.kill();
    await fleet.startHub();
    await reach((await runsOf(fleet)).length + 2);
    await fleet.cli(['schedules', 'disable', 'tick']);
    const runs = await Promise.all((await runsOf(fleet)).map((run) => fleet.ended(run)));
    const seconds = runs.map(({ scheduledFor }) => Date.parse(scheduledFor) / 1000);
    expect(seconds).toEqual(seconds.map((_, index) => seconds[0] + index));
    expect(readFileSync(log, 'utf8').trim().split('\n').sort()).toEqual(runs.map(({ id }) => id));
  });

  test('what cannot work is refused by line, and a shared directory is warned of', async ({ fleet }) => {
    await fleet.startHub();
    const apply = (...lines) => {
      writeFileSync(join(fleet.dir, 'jobs.yaml'), ['jobs:', ...lines].join('\n'));
      return fleet.cli(['apply', '-f', 'jobs.yaml']);
    };
    const head = ['- name: a', '  script: "true"', '  schedules:'];
    expect((await apply(...head, '  - cron: 0 0 30 2 *')).stderr).toMatch(/line 5: .*never/);
    expect((await apply(...head, '  - cron: "@daily"', '    timezone: Mars/Olympus')).stderr).toMatch(
      /line 6: .*Mars/,
    );
    expect((await apply(...head, '  - cron: */5 * * * *')).stderr).toMatch(/line 5: /);
    expect(await schedulesOf(fleet)).toEqual([]);

    const inDir = (name, dir, cron) => ({ name, dir, script: 'true', timeout: '30m', schedules: [{ cron }] });
    const meetings = async (...jobs) =>
      (await fleet.apply(...jobs)).warnings.filter((text) => text.includes('at once'));
    expect(
      await meetings(
        inDir('a', '/srv/app', '0 2 * * *'),
        inDir('b', '/srv/app', '30 2 * * *'),
        inDir('c', '/srv', '0 2 * * *'),
      ),
    ).toEqual([]);
    expect(await meetings(inDir('d', '/srv/app/', '50 1 * * sun'))).toEqual([
      expect.stringMatching(/^d and a can be running in \/srv\/app at once, on local, first at .*T02:00/),
    ]);
  });

  test('the next times need no hub', async ({ fleet }) => {
    const args = [
      'schedules',
      'next',
      '30 2 * * *',
      '--tz',
      'America/New_York',
      '--from',
      '2027-03-13T12:00:00Z',
      '--count',
      '2',
    ];
    expect(JSON.parse((await fleet.cli([...args, '--json'])).stdout)).toEqual([
      '2027-03-14T07:00:00.000Z',
      '2027-03-15T06:30:00.000Z',
    ]);
    expect((await fleet.cli(args)).stdout).toMatch(/02:30[\s\S]*14 March 2027 at 03:00/);
  });
});
