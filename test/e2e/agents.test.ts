import { cpSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe } from 'vitest';
import { readCredentials } from '../../agent/credentials.ts';
import { dial } from '../../agent/link/dial.ts';
import { readFacts } from '../../agent/vitals.ts';
import { encodeMessage } from '../../shared/link/envelope.ts';
import { encodeRecords } from '../../shared/output/records.ts';
import { test } from '../support/fixtures.ts';
import { Agent } from '../support/fleet.ts';
import { Relay } from '../support/relay.ts';
import { until } from '../support/until.ts';

const register = (fleet, token, name, group = 'agent') =>
  fleet.cli([
    group,
    'register',
    '--hub',
    fleet.url,
    '--token',
    token,
    '--name',
    name,
    '--data',
    join(fleet.dir, name),
  ]);
const names = async (fleet) => (await fleet.api('/servers')).items.map(({ name }) => name);

describe.concurrent('joining', () => {
  test('a server registers, keeps its secret private, and reports its state', async ({ fleet, expect }) => {
    await fleet.startHub(['--no-agent']);
    const { token } = JSON.parse(
      (await fleet.cli(['servers', 'token', '--label', 'env=prod', '--json'])).stdout,
    );
    const data = join(fleet.dir, 'x'.repeat(120));
    fleet.agentDirs.add(data);
    const flags = [
      '--hub',
      `${fleet.url}/`,
      '--token',
      token,
      '--name',
      'web',
      '--label',
      'role=web',
      '--label',
      'env=test',
    ];
    expect((await fleet.cli(['broker', 'register', ...flags, '--data', data])).code).toBe(0);
    expect(statSync(join(data, 'credentials.json')).mode & 0o777).toBe(0o600);
    fleet.spawnCli(['agent', 'run', '--data', data]);
    await fleet.untilStatus('web', 'online');

    const [server] = JSON.parse((await fleet.cli(['servers', '--json'])).stdout);
    expect(server).toMatchObject({ name: 'web', status: 'online', labels: { role: 'web', env: 'prod' } });
    expect(server.metrics.memoryTotal).toBeGreaterThan(server.metrics.memoryUsed);
    expect(server.metrics.diskUsed).toBeGreaterThan(0);
    expect((await fleet.cli(['agent', 'run', '--data', data])).stderr).toMatch(
      /Another agent \(pid \d+\) is already running/,
    );
    await until(async () => (await fleet.server('web')).metrics.uptimeSeconds > server.metrics.uptimeSeconds);

    const stored = ['drover.db', 'drover.db-wal']
      .map((name) => readFileSync(join(fleet.hubDir, name), 'latin1'))
      .join();
    expect(stored).toContain('"role":"web"');
    for (const secret of [token, readCredentials(data).secret, fleet.token])
      expect(stored).not.toContain(secret);
  });

  test('a token works as often as it says, even in a race', async ({ fleet, expect }) => {
    await fleet.startHub(['--no-agent']);
    const { token } = await fleet.joinToken({ uses: 2 });
    const results = await Promise.all(['a', 'b', 'c', 'd'].map((name) => register(fleet, token, name)));
    const refused = { code: 1, stderr: expect.stringContaining('The join token has been used') };
    expect(results.filter(({ code }) => code !== 0)).toMatchObject([refused, refused]);
    expect(await names(fleet)).toHaveLength(2);
  });

  test('a bad token says what is wrong with it, and a bad name leaves a good one unused', async ({
    fleet,
    expect,
  }) => {
    await fleet.startHub();
    const [expiring, revoked, good] = [
      await fleet.joinToken({ ttl: '1s' }),
      await fleet.joinToken(),
      await fleet.joinToken(),
    ];
    await fleet.cli(['servers', 'revoke-token', revoked.id]);
    await until(async () => (await fleet.api('/join-tokens')).items.length === 1);
    expect((await register(fleet, expiring.token, 'a')).stderr).toContain('expired at');
    expect((await register(fleet, revoked.token, 'a')).stderr).toContain('not known to this hub');
    expect((await register(fleet, fleet.token, 'a')).stderr).toContain('not a join token');
    expect((await register(fleet, good.token, 'local')).stderr).toContain('A server named "local" exists');
    expect((await register(fleet, good.token, 'all')).stderr).toContain('means every server');
    expect((await register(fleet, good.token, 'a')).code).toBe(0);
    expect((await register(fleet, (await fleet.joinToken()).token, 'a')).stderr).toContain(
      'already registered, as "a"',
    );
  });

  test('the pasted line installs a working agent, and refuses a download that was changed', async ({
    fleet,
    expect,
  }) => {
    await fleet.startHub(['--no-agent']);
    const relay = await Relay.to(fleet.port);
    const line = (await fleet.cli(['servers', 'token'])).stdout.trim().replace(fleet.url, relay.url);
    const data = join(fleet.dir, 'pasted');
    fleet.agentDirs.add(data);
    const paste = () =>
      fleet.spawn(['sh', '-c', `${line} --name pasted --no-service --data ${data}`]).finished;

    for (const [word, what] of [
      ['Installs', 'installer'],
      ['Copyright', 'downloaded agent'],
    ]) {
      relay.toClient = (bytes) =>
        Buffer.from(bytes.toString('latin1').replaceAll(word, word.toUpperCase()), 'latin1');
      expect(await paste()).toMatchObject({
        code: 1,
        stderr: expect.stringContaining(`${what} has the wrong checksum`),
      });
    }
    relay.reset();
    expect(await paste()).toMatchObject({ code: 0, stdout: expect.stringContaining('Registered as pasted') });
    expect(await fleet.output(await fleet.run({ command: 'echo hello' }))).toBe('hello\n');
    expect(await paste()).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('The join token has been used'),
    });
  });
});

describe.concurrent('a registered server', () => {
  test('is labelled and renamed on the hub', async ({ fleet, expect }) => {
    await fleet.startHub();
    await fleet.cli(['servers', 'label', 'local', 'a=1', 'b=2']);
    await fleet.cli(['servers', 'label', 'local', 'a-', 'c=']);
    await fleet.cli(['servers', 'set', 'local', '--name', 'hub-1']);
    await fleet.hub.kill();
    await fleet.startHub();
    expect((await fleet.api('/servers')).items).toMatchObject([{ name: 'hub-1', status: 'online' }]);
    expect((await fleet.server('hub-1')).labels).toEqual({ b: '2', c: '' });
  });

  test('once removed, says why and backs off', async ({ fleet, expect }) => {
    await fleet.startHub(['--no-agent']);
    const relay = await Relay.to(fleet.port);
    const agent = await fleet.addAgent('gone', { hubUrl: relay.url });
    const run = await fleet.submit({ command: fleet.signal('never').awaited });
    expect((await fleet.cli(['servers', 'remove', 'gone'])).stderr).toContain('gone is running 1 task');
    const connections = relay.connections;
    await fleet.cli(['servers', 'remove', 'gone', '--force']);
    await agent.process.printed(/This server was removed from the hub.*Backing off/);
    expect((await fleet.ended(run)).tasks).toMatchObject([
      { server: 'gone', status: 'lost', reason: expect.stringContaining('removed') },
    ]);

    await fleet.addAgent('gone', { dataDir: join(fleet.dir, 'successor') });
    expect(relay.connections).toBe(connections);
    await agent.process.kill();
    agent.launch();
    await agent.process.printed(/This server was removed from the hub/);
  });

  test.for([-10, 10])(
    'whose clock is %i minutes off is online, with true times',
    async (minutes, { fleet, expect }) => {
      await fleet.startHub(['--no-agent']);
      // A Node of which every process, the keeper too, has a wrong clock.
      const skewed = join(fleet.dir, 'skewed.cjs');
      const bundle = readFileSync(new URL('../../dist/drover-agent.cjs', import.meta.url));
      writeFileSync(
        skewed,
        `{ const { now } = Date; Date.now = () => now() + ${minutes * 60_000}; }\n${bundle}`,
      );
      const agent = await fleet.addAgent('skewed', { bundle: skewed });
      expect(agent.process.stderr).toMatch(minutes < 0 ? /clock is .* behind/ : /clock is .* ahead/);

      const before = Date.now();
      const [task] = (await fleet.run({ command: 'sleep 1' })).tasks;
      expect(Date.parse(task.startedAt)).toBeGreaterThanOrEqual(before);
      expect(task.durationMs).toBeGreaterThanOrEqual(1000);
      expect(task.durationMs).toBeLessThanOrEqual(Date.now() - before);
    },
  );

  test.for(['online', 'offline', 'answer lost'])(
    'changes its secret (%s), and the old one dies',
    async (how, { fleet, expect }) => {
      await fleet.startHub(['--no-agent']);
      const relay = await Relay.to(fleet.port);
      const agent = await fleet.addAgent('one', { hubUrl: relay.url });
      const old = readCredentials(agent.dataDir);
      if (how === 'offline') await agent.process.kill();
      if (how === 'answer lost')
        relay.toHub = (data) => (data.includes('secret.rotated') ? void relay.reset() : data);
      expect((await fleet.cli(['servers', 'rotate', 'one'])).code).toBe(0);
      if (how === 'offline') await agent.start();
      await until(async () => !(await fleet.server('one')).rotationPending);

      await expect(dial(old, Date.now())).rejects.toThrow('does not know these credentials');
      await agent.process.kill();
      await agent.start();
      expect((await fleet.run({ command: 'true' })).status).toBe('completed');
    },
  );

  test('is not displaced by a clone of its disk', async ({ fleet, expect }) => {
    await fleet.startHub(['--no-agent']);
    const original = await fleet.addAgent('one');
    const clone = new Agent(fleet, 'one', join(fleet.dir, 'clone'), {});
    fleet.agentDirs.add(clone.dataDir);
    cpSync(join(original.dataDir, 'credentials.json'), join(clone.dataDir, 'credentials.json'));
    clone.launch();
    await clone.process.printed(/Another agent with the same credentials/);
    expect(Number(await fleet.output(await fleet.run({ command: 'echo $PPID' })))).toBe(
      original.keeperPids()[0],
    );
  });
});

describe.concurrent('the link', () => {
  const change = (from, to) => (data) => Buffer.from(data.toString('latin1').replace(from, to), 'latin1');

  test.for([
    ['a changed order', 'toClient', 'task.start', change('echo good', 'echo evil'), /wrong signature/],
    ['a replayed order', 'toClient', 'task.start', (data) => Buffer.concat([data, data]), /replayed/],
    ['a changed report', 'toHub', 'good', change('good', 'evil'), /hub closed the link: .*wrong signature/],
    [
      'a replayed report',
      'toHub',
      'good',
      (data) => Buffer.concat([data, data]),
      /hub closed the link: .*replayed/,
    ],
  ])(
    'is dropped for %s, and the run is unharmed',
    async ([, direction, trigger, tamper, complaint], { fleet, expect }) => {
      await fleet.startHub(['--no-agent']);
      const relay = await Relay.to(fleet.port);
      const agent = await fleet.addAgent('one', { hubUrl: relay.url });
      relay[direction] = (data) => {
        if (!data.includes(trigger)) return data;
        relay[direction] = (later) => later;
        return tamper(data);
      };
      const starts = fleet.signal('starts');
      const run = await fleet.run({ command: `echo x >>${starts.path}; echo good` });
      await agent.process.printed(complaint);
      expect([run.status, await fleet.output(run), await starts.received()]).toEqual([
        'completed',
        'good\n',
        'x\n',
      ]);
    },
  );

  test('refuses an upgrade that has been seen before', async ({ fleet, expect }) => {
    await fleet.startHub(['--no-agent']);
    const relay = await Relay.to(fleet.port);
    let upgrade = null;
    relay.toHub = (data) => {
      if (data.includes('x-drover-signature')) upgrade ??= data;
      return data;
    };
    await fleet.addAgent('one', { hubUrl: relay.url });
    const socket = connect(fleet.port, '127.0.0.1');
    socket.write(upgrade);
    expect(Buffer.concat(await socket.toArray()).toString()).toMatch(/^HTTP\/1.1 403.*REPLAYED/s);
  });

  test("does not let one agent report on another's task", async ({ fleet, expect }) => {
    await fleet.startHub();
    const go = fleet.signal('go');
    const run = await fleet.submit({ command: `${go.awaited}; echo true; exit 5` });
    const taskId = run.tasks[0].id;
    const { socket, codec } = await dial(
      readCredentials((await fleet.register('other')).dataDir),
      Date.now(),
    );
    const send = (message) => socket.send(codec.seal(encodeMessage(message)));
    let heard = '';
    socket.on('message', (frame) => {
      heard += frame;
    });
    const { metrics } = await fleet.server('local');
    send({
      type: 'hello',
      instance: 'i',
      journalId: 'j',
      tasks: [],
      capabilities: [],
      facts: readFacts(),
      metrics,
    });
    await until(() => heard.includes('welcome'));
    send({
      type: 'task.output',
      taskId,
      offset: 0,
      body: encodeRecords([{ stream: 'stdout', elapsedMs: 0, data: Buffer.from('false') }]),
    });
    send({
      type: 'task.ended',
      taskId,
      result: { status: 'completed', exitCode: 0, outputBytes: 5, droppedBytes: 0 },
    });
    await until(() => heard.includes('task.release'));
    socket.terminate();
    go.send();
    expect([(await fleet.ended(run)).tasks[0].exitCode, await fleet.output(run)]).toEqual([5, 'true\n']);
  });
});
