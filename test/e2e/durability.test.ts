import {
  appendFileSync,
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe } from 'vitest';
import { readMemory } from '../../agent/processes/process-table.ts';
import { MB } from '../../shared/units.ts';
import { numbers, survivors } from '../support/evidence.ts';
import { test } from '../support/fixtures.ts';
import { AGENT_BUNDLE } from '../support/fleet.ts';
import { Relay } from '../support/relay.ts';
import { until } from '../support/until.ts';

/** Starts a command that prints `a`, waits for the test, prints `b` and exits with 7. */
async function startTwoHalves(fleet) {
  const [starts, go, done] = ['starts', 'go', 'done'].map((name) => fleet.signal(name));
  const run = await fleet.submit({
    command: `echo $$ >>${starts.path}; echo a; ${go.awaited}; echo b; echo >${done.path}; exit 7`,
  });
  await until(async () => (await fleet.output(run)) === 'a\n');
  return {
    run,
    starts,
    async finish() {
      go.send();
      await done.received();
    },
    async expectWhole(expect) {
      expect((await fleet.ended(run)).tasks).toMatchObject([{ status: 'failed', exitCode: 7, attempt: 1 }]);
      expect(await fleet.output(run)).toBe('a\nb\n');
      expect(await starts.received()).toMatch(/^\d+\n$/);
    },
  };
}

const journalOf = (agent) => readdirSync(join(agent.dataDir, 'journal')).filter((name) => name !== 'id');

describe.concurrent('kill -9', () => {
  test('of the hub for 30 s, while 1 to 600 are printed at ten a second, and followed', async ({
    fleet,
    expect,
  }) => {
    await fleet.startHub();
    const cli = fleet.spawnCli(['run', '--', 'for i in $(seq 600); do echo $i; sleep 0.1; done']);
    await cli.printed(/^150$/m);
    await fleet.hub.kill();
    await new Promise((resolve) => setTimeout(resolve, 30_000));
    await fleet.startHub();
    expect(await cli.finished).toMatchObject({ code: 0, stdout: numbers(600), stderr: '' });
    const [{ id }] = (await fleet.api('/runs')).items;
    expect(await fleet.output(await fleet.show({ id }))).toBe(numbers(600));
  });

  test.for(['hub', 'agent', 'hub and agent'])(
    'of the %s, with the command ending meanwhile',
    async (victims, { fleet, expect }) => {
      await fleet.startHub(['--no-agent']);
      const agent = await fleet.addAgent('one');
      await fleet.api('/servers/one', { method: 'PATCH', body: { maxTasks: 1 } });
      const task = await startTwoHalves(fleet);
      const next = await fleet.submit({ command: 'echo next' });
      if (victims.includes('agent')) await agent.process.kill();
      if (victims.includes('hub')) await fleet.hub.kill();
      await task.finish();
      if (victims.includes('hub')) await fleet.startHub();
      if (victims.includes('agent')) await agent.start();
      await task.expectWhole(expect);
      expect((await fleet.ended(next)).status).toBe('completed');
      await until(() => journalOf(agent).length === 0);
    },
  );

  test('of hub and agent, in turn and together, under steady output', async ({ fleet, expect }) => {
    await fleet.startHub(['--no-agent']);
    const agent = await fleet.addAgent('one');
    const stop = fleet.signal('stop');
    const command = `i=0; until [ -e ${stop.path} ]; do seq $((i + 1)) $((i + 500)); i=$((i + 500)); sleep 0.02; done`;
    const run = await fleet.submit({ command, maxOutput: '1GB' });
    for (let round = 0; round < 3; round++) {
      const before = (await fleet.show(run)).tasks[0].outputBytes;
      await until(async () => (await fleet.show(run)).tasks[0].outputBytes > before);
      if (round !== 0) await agent.process.kill();
      if (round !== 1) await fleet.hub.kill().then(() => fleet.startHub());
      if (round !== 0) await agent.start();
    }
    stop.send();
    expect((await fleet.ended(run)).status).toBe('completed');
    const output = await fleet.output(run);
    const last = Number(/(\d+)\n$/.exec(output.slice(-20))[1]);
    expect(last % 500).toBe(0);
    expect(output === numbers(last)).toBe(true);
  });

  test('of the keeper gives `lost`, with the output so far, and stops what is left', async ({
    fleet,
    expect,
  }) => {
    await fleet.startHub(['--no-agent']);
    const agent = await fleet.addAgent('one');
    const { run, starts } = await startTwoHalves(fleet);
    process.kill(agent.keeperPids()[0], 'SIGKILL');
    expect((await fleet.ended(run)).tasks).toMatchObject([
      { status: 'lost', reason: expect.stringMatching(/keeper .* died/) },
    ]);
    expect(await fleet.output(run)).toBe('a\n');
    expect(survivors(await starts.received())).toEqual([]);
    expect((await fleet.run({ command: 'true' })).status).toBe('completed');
  });

  test('of the keeper keeps the last lines of capped output', async ({ fleet, expect }) => {
    await fleet.startHub(['--no-agent']);
    const agent = await fleet.addAgent('one');
    const run = await fleet.submit({ command: 'seq 50000; sleep 300', maxOutput: '2KB' });
    const saved = () =>
      readFileSync(join(agent.dataDir, 'journal', `${run.tasks[0].id}.1024.tail`), 'latin1');
    await until(() => saved().endsWith('50000\n'));
    process.kill(agent.keeperPids()[0], 'SIGKILL');
    await fleet.ended(run);
    expect(await fleet.output(run)).toMatch(/^1\n2\n[^[]+\[drover: \d+ bytes .*\]\n[^[]+\n50000\n$/);
  });
});

describe.concurrent('a broken network', () => {
  async function behindRelay(fleet, hubArgs = []) {
    await fleet.startHub(['--no-agent', ...hubArgs]);
    const relay = await Relay.to(fleet.port);
    return { relay, agent: await fleet.addAgent('one', { hubUrl: relay.url }) };
  }

  test('that swallows the order to start: the task starts once, afterwards', async ({ fleet, expect }) => {
    const { relay } = await behindRelay(fleet);
    let wasSwallowed = false;
    relay.toClient = (data) => {
      wasSwallowed ||= data.includes('task.start');
      return wasSwallowed ? undefined : data;
    };
    const starts = fleet.signal('starts');
    const run = await fleet.submit({ command: `echo x >>${starts.path}` });
    await until(() => wasSwallowed);
    relay.reset();
    expect((await fleet.ended(run)).status).toBe('completed');
    expect(await starts.received()).toBe('x\n');
  });

  test('that swallows it, and then the journal is replaced: nothing proves that it never ran', async ({
    fleet,
    expect,
  }) => {
    const { relay, agent } = await behindRelay(fleet);
    let wasSwallowed = false;
    relay.toClient = (data) => {
      wasSwallowed ||= data.includes('task.start');
      return wasSwallowed ? undefined : data;
    };
    const run = await fleet.submit({ command: `touch ${fleet.dir}/ran` });
    await until(() => wasSwallowed);
    await agent.process.kill();
    rmSync(join(agent.dataDir, 'journal'), { recursive: true });
    relay.reset();
    await agent.start();
    expect((await fleet.ended(run)).status).toBe('lost');
    expect(existsSync(join(fleet.dir, 'ran'))).toBe(false);
  });

  test('that swallows every report: the task is not started again', async ({ fleet, expect }) => {
    const { relay } = await behindRelay(fleet);
    let reports = '';
    relay.toHub = (data) => {
      if (reports || data.includes('task.started')) reports += data;
      return reports ? undefined : data;
    };
    const starts = fleet.signal('starts');
    const run = await fleet.submit({ command: `echo x >>${starts.path}; echo out; exit 3` });
    await until(() => reports.includes('task.ended'));
    await fleet.hub.kill();
    relay.reset();
    await fleet.startHub();
    expect((await fleet.ended(run)).tasks).toMatchObject([{ exitCode: 3, outputBytes: 4 }]);
    expect(await starts.received()).toBe('x\n');
  });

  test('that has gone silent: the server is unreachable, and never runs the task', async ({
    fleet,
    expect,
  }) => {
    const { relay } = await behindRelay(fleet);
    relay.toClient = () => undefined;
    const run = await fleet.run({ command: `touch ${fleet.dir}/ran`, offlineTimeout: '1s' });
    expect(run.tasks).toMatchObject([{ status: 'unreachable', startedAt: null }]);
    relay.reset();
    await fleet.run({ command: 'true' });
    expect(existsSync(join(fleet.dir, 'ran'))).toBe(false);
  });

  test('that loses the answer to `drover run`: there is one run', async ({ fleet, expect }) => {
    await fleet.startHub();
    const relay = await Relay.to(fleet.port);
    relay.toClient = () => void relay.reset();
    const result = await fleet.cli(['run', '--url', relay.url, '--token', fleet.token, '--', 'echo once']);
    expect(result).toMatchObject({ code: 0, stdout: 'once\n' });
    expect((await fleet.api('/runs')).items).toHaveLength(1);
  });
});

describe.concurrent('a server that is away', () => {
  test('keeps its task running, then lost, until a late result corrects that', async ({ fleet, expect }) => {
    await fleet.startHub(['--no-agent', '--lost-after', '8s']);
    const agent = await fleet.addAgent('one');
    const task = await startTwoHalves(fleet);
    await agent.process.kill();
    await fleet.untilStatus('one', 'offline');
    expect((await fleet.show(task.run)).tasks).toMatchObject([{ status: 'running', disconnected: true }]);
    expect((await fleet.ended(task.run)).tasks).toMatchObject([
      { status: 'lost', reason: expect.stringContaining('offline for 8s') },
    ]);
    await task.finish();
    await agent.start();
    await until(async () => (await fleet.show(task.run)).status === 'failed');
    await task.expectWhole(expect);
  });

  test('still enforces the timeout, and learns of a cancel when it returns', async ({ fleet, expect }) => {
    await fleet.startHub(['--no-agent']);
    const agent = await fleet.addAgent('one');
    const { run: cancelled } = await startTwoHalves(fleet);
    const pid = fleet.signal('pid');
    const timed = await fleet.submit({ command: `echo $$ >${pid.path}; sleep 300`, timeout: '5s' });
    const pids = await pid.received();
    await agent.process.kill();
    await fleet.api(`/runs/${cancelled.id}/cancel`, { method: 'POST' });
    await until(() => survivors(pids).length === 0);
    await agent.start();
    expect([(await fleet.ended(timed)).status, (await fleet.ended(cancelled)).status]).toEqual([
      'timeout',
      'cancelled',
    ]);
  });

  test('and returns with an emptied journal has lost its task, and does not run it again', async ({
    fleet,
    expect,
  }) => {
    await fleet.startHub(['--no-agent']);
    const agent = await fleet.addAgent('one');
    const task = await startTwoHalves(fleet);
    await agent.process.kill();
    await task.finish();
    await until(() => agent.keeperPids().length === 0);
    rmSync(join(agent.dataDir, 'journal'), { recursive: true });
    await agent.start();
    expect((await fleet.ended(task.run)).tasks).toMatchObject([
      { status: 'lost', reason: expect.stringContaining('journal') },
    ]);
    expect(await task.starts.received()).toMatch(/^\d+\n$/);
  });
});

describe.concurrent('planned restarts', () => {
  test('the hub stops cleanly with a client following, and the run carries on', async ({ fleet, expect }) => {
    await fleet.startHub();
    const task = await startTwoHalves(fleet);
    const follower = fleet.spawnCli(['logs', task.run.id, '--follow']);
    await follower.printed(/a/);
    expect((await fleet.hub.kill('SIGTERM')).code).toBe(0);
    await fleet.startHub();
    await task.finish();
    await task.expectWhole(expect);
    expect(await follower.finished).toMatchObject({ code: 0, stdout: 'a\nb\n' });
  });

  test('after an upgrade the old keeper finishes its task, and a new one takes the next', async ({
    fleet,
    expect,
  }) => {
    await fleet.startHub(['--no-agent']);
    const agent = await fleet.addAgent('one');
    const task = await startTwoHalves(fleet);
    const [oldKeeper] = agent.keeperPids();
    const newer = join(fleet.dir, 'newer.cjs');
    copyFileSync(AGENT_BUNDLE, newer);
    appendFileSync(newer, '\n// another build\n');
    await agent.process.kill('SIGTERM');
    await agent.start(newer);

    const newKeeper = Number(await fleet.output(await fleet.run({ command: 'echo $PPID' })));
    expect(agent.keeperPids().sort()).toEqual([oldKeeper, newKeeper].sort());
    await task.finish();
    await task.expectWhole(expect);
    await until(() => agent.keeperPids().join() === String(newKeeper));
    expect(agent.process.stderr).not.toContain('Lost the hub');
  });
});

test.for(['up', 'down'])(
  '500 MB of output, with the hub %s, take bounded memory and spool',
  async (state, { fleet, expect }) => {
    await fleet.startHub(['--no-agent']);
    const agent = await fleet.addAgent('one');
    const [ready, go, printed, end] = ['ready', 'go', 'printed', 'end'].map((name) => fleet.signal(name));
    const flood = `echo first; yes | head -c ${500 * MB}; echo last`;
    const run = await fleet.submit({
      command: `echo >${ready.path}; ${go.awaited}; ${flood}; echo >${printed.path}; ${end.awaited}`,
    });
    await ready.received();
    if (state === 'down') await fleet.hub.kill();
    go.send();
    await printed.received();
    const sizes = journalOf(agent).map(
      (name) => statSync(join(agent.dataDir, 'journal', name), { throwIfNoEntry: false })?.size ?? 0,
    );
    expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(12 * MB);
    expect(readMemory(agent.keeperPids()[0]).peak).toBeLessThan(250 * MB);
    end.send();
    if (state === 'down') await fleet.startHub();

    expect((await fleet.ended(run)).tasks).toMatchObject([
      { status: 'completed', droppedBytes: 490 * MB + 11 },
    ]);
    const [head, tail, ...more] = (await fleet.output(run)).split(
      /\n\[drover: \d+ bytes of output are missing here: over the cap of 10 MB\]\n/,
    );
    expect([head.length, tail.length, more]).toEqual([9 * MB, MB, []]);
    expect([head.slice(0, 8), tail.slice(-7)]).toEqual(['first\ny\n', 'y\nlast\n']);
  },
);
