import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test } from 'vitest';
import { sharedFleet } from '../support/fixtures.ts';
import { until } from '../support/until.ts';

const agents = {};
const fleet = sharedFleet(async (self) => {
  await self.startHub(['--no-agent']);
  const labels = { 'web-1': 'web', 'web-2': 'web', 'web-10': 'web', db: 'db' };
  await Promise.all(
    Object.entries(labels).map(async ([name, role]) => {
      agents[name] = await self.addAgent(name, { labels: { role } });
    }),
  );
});
const statuses = (run) => run.tasks.map(({ server, status }) => `${server} ${status}`);
const change = (name, body) => fleet.api(`/servers/${name}`, { method: 'PATCH', body });

afterEach(async () => {
  await change('db', { maxTasks: 16, draining: false });
  for (const agent of Object.values(agents)) if (!agent.process.isRunning) await agent.start();
});

test('several servers: each line has its name, and a summary follows', async () => {
  const { code, stdout, stderr } = await fleet.cli([
    'run',
    '--on',
    'role=web',
    '--',
    'echo one; printf "\\033[1mtwo"; echo oops >&2',
  ]);
  expect(code).toBe(0);
  expect(stdout.split('\n').sort()).toEqual([
    '',
    'web-10: one',
    'web-10: two',
    'web-1:  one',
    'web-1:  two',
    'web-2:  one',
    'web-2:  two',
  ]);
  expect(stderr).toContain('web-10: oops\n');
  expect(stderr).toMatch(
    /completed \(3\): web-1, web-2, web-10\nRun \w+: completed in .* 3 servers: 3 completed.\n$/,
  );
});

test('three servers, batch 1, no failure allowed: one fails and two are skipped', async () => {
  const { code, stdout } = await fleet.cli([
    'run',
    '--on',
    'web-*',
    '--batch',
    '1',
    '--max-failures',
    '0',
    '--json',
    '--',
    'exit 2',
  ]);
  const run = JSON.parse(stdout);
  expect(statuses(run)).toEqual(['web-1 failed', 'web-2 skipped', 'web-10 skipped']);
  expect(run).toMatchObject({ status: 'failed', reason: 'Of 3 servers: 1 failed, 2 skipped.' });
  expect(code).toBe(1);
});

test('a budget of one failure tolerates one', async () => {
  const run = await fleet.run({ command: 'false', on: 'all', batch: '1%', maxFailures: 1 });
  expect(run.counts).toMatchObject({ failed: 2, skipped: 2 });
});

test('the window slides, and is never wider than the batch', async () => {
  const gate = (position) => fleet.signal(`window-${position}`);
  // biome-ignore lint/suspicious/noTemplateCurlyInString: the shell expands this
  const run = await fleet.submit({ command: gate('${DROVER_TASK_ID##*-}').awaited, on: 'all', batch: '50%' });
  const states = async () => (await fleet.show(run)).tasks.map(({ status }) => status).join(' ');
  expect(await states()).toBe('running running queued queued');
  gate(2).send();
  await until(async () => (await states()).includes('completed'));
  expect(await states()).toBe('running completed running queued');
  await fleet.api(`/runs/${run.id}/cancel`, { method: 'POST' });
  await fleet.ended(run);
  expect(await states()).toBe('cancelled completed cancelled cancelled');
});

test('a target that goes offline before its batch is unreachable after the deadline', async () => {
  const go = fleet.signal('offline');
  const run = await fleet.submit({ command: go.awaited, on: 'role=web', batch: 1, offlineTimeout: '1s' });
  await agents['web-2'].process.kill();
  await fleet.untilStatus('web-2', 'offline');
  go.send();
  const ended = await fleet.ended(run);
  expect(statuses(ended)).toEqual(['web-1 completed', 'web-2 unreachable', 'web-10 completed']);
  expect(ended.tasks[1].reason).toContain('offline for 1s');

  await agents['web-2'].start();
  const again = JSON.parse((await fleet.cli(['runs', 'rerun', run.id, '--failed', '--json'])).stdout);
  expect(statuses(again)).toEqual(['web-2 completed']);
  expect(again).toMatchObject({ rerunOf: run.id, command: run.command });
});

test('a target that returns in time runs its task', async () => {
  await agents.db.process.kill();
  await fleet.untilStatus('db', 'offline');
  const run = await fleet.submit({ command: 'true', on: 'db' });
  expect(run.tasks).toMatchObject([
    { status: 'queued', disconnected: true, reason: expect.stringContaining('come online') },
  ]);
  await agents.db.start();
  expect((await fleet.ended(run)).status).toBe('completed');
});

test("a server's limit holds, and its queue is served in order", async () => {
  expect((await fleet.cli(['servers', 'set', 'db', '--max-tasks', '1'])).code).toBe(0);
  const [go, order] = [fleet.signal('limit'), fleet.signal('order')];
  const runs = [];
  for (const index of [1, 2, 3, 4]) {
    runs.push(
      await fleet.submit({
        command: `echo in ${index} >>${order.path}; ${go.awaited}; echo out >>${order.path}`,
        on: 'db',
      }),
    );
  }
  expect(await fleet.server('db')).toMatchObject({ runningTasks: 1, queuedTasks: 3 });
  await fleet.api(`/runs/${runs[2].id}/cancel`, { method: 'POST' });
  go.send();
  await fleet.ended(runs[3]);
  expect(readFileSync(order.path, 'utf8')).toBe('in 1\nout\nin 2\nout\nin 4\nout\n');
});

test('--one takes the least loaded match', async () => {
  const go = fleet.signal('one');
  const runs = await Promise.all(
    [1, 2, 3].map(() => fleet.submit({ command: go.awaited, on: 'role=web', one: true })),
  );
  expect(runs.flatMap(statuses).sort()).toEqual(['web-1 running', 'web-10 running', 'web-2 running']);
  go.send();
  await Promise.all(runs.map((run) => fleet.ended(run)));
});

test('a draining server finishes its task, and is visibly skipped', async () => {
  const go = fleet.signal('drain');
  const before = await fleet.submit({ command: go.awaited, on: 'db' });
  expect((await fleet.cli(['servers', 'drain', 'db'])).stdout).toContain('1 task running');
  const during = await fleet.cli(['run', '--on', 'db,web-1', '--', 'true']);
  expect(during).toMatchObject({ code: 1, stderr: expect.stringMatching(/skipped \(1\): db\. .*draining/) });
  expect(statuses(await fleet.run({ command: 'true', on: 'db,web-1', one: true }))).toEqual([
    'web-1 completed',
  ]);
  go.send();
  expect((await fleet.ended(before)).status).toBe('completed');
  await fleet.cli(['servers', 'undrain', 'db']);
  expect((await fleet.run({ command: 'true', on: 'db' })).status).toBe('completed');
});

test('a dry run lists the targets, and runs nothing', async () => {
  const before = await fleet.api('/runs');
  const { code, stdout } = await fleet.cli([
    'run',
    '--on',
    'role!=db',
    '--batch',
    '2',
    '--dry-run',
    '--',
    `touch ${fleet.dir}/dry`,
  ]);
  expect(code).toBe(0);
  expect(stdout).toMatch(/web-1 +online\nweb-2 +online\nweb-10 +online\nWould run on 3 servers, 2 at a time/);
  expect(await fleet.api('/runs')).toEqual(before);
  expect(existsSync(join(fleet.dir, 'dry'))).toBe(false);
});

test.each([
  [['--on', 'role=cache'], 'No server matches "role=cache"'],
  [['--on', 'web-1,web-3'], 'No server matches "web-3"'],
  [['--on', ''], 'empty term'],
  [[], 'There are 4 servers. Say which'],
  [['--on', 'all', '--batch', '0'], 'batch: Write a whole number from 1'],
  [['--on', 'all', '--timeout', 'soon'], '"soon" is not a duration'],
  [['--on', 'all', '--max-output', '3GB'], 'from 1 KB to 2 GB'],
  [['--on', 'all', '--env', 'A B=1'], `"A B": a variable's name`],
])('%j is refused, and nothing runs', async (flags, message) => {
  const before = await fleet.api('/runs');
  expect(await fleet.cli(['run', ...flags, '--', 'true'])).toMatchObject({
    code: 255,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
  expect(await fleet.api('/runs')).toEqual(before);
});
