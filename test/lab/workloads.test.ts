// Workloads of one image, from the API to real engines.
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'vitest';
import { until } from '../support/until.ts';
import { IDLE, WorkloadApi } from '../support/workloads.ts';
import { BUSYBOX, LabEngine, REGISTRY_LOGIN, startRegistry } from './support/engines.ts';
import { sharedLab } from './support/fixtures.ts';
import { succeeded } from './support/system.ts';
import { variants } from './support/variants.ts';

const engines = {};
const lab = sharedLab(async (self) => {
  [engines.docker, engines.podman] = await Promise.all([
    LabEngine.start(self, 'docker'),
    LabEngine.start(self, 'podman'),
    self.startHub(),
  ]);
  await self.addAgent('both', { env: { ...engines.docker.env, ...engines.podman.env } });
  await self.setSecret('PASSWORD', 'open $esame');
});
const workloads = new WorkloadApi(lab);

const sh = (script) => ['sh', '-c', script];
const inspect = async (engine, name) => JSON.parse(await engine.cli('inspect', name))[0];
const namesOf = async (engine, name) =>
  (await engine.cli('ps', '--all', '--format', '{{.Names}}', '--filter', `label=drover.workload=${name}`))
    .split('\n')
    .filter(Boolean)
    .sort();
const volumesOf = async (engine) => (await engine.cli('volume', 'ls', '--quiet')).split('\n');

describe.concurrent.each(variants(['docker', 'podman']))('on %s', (runtime) => {
  const specOf = (name, rest) => ({
    name: `${name}-${runtime}`,
    on: 'both',
    runtime,
    image: BUSYBOX,
    command: sh(IDLE),
    ...rest,
  });

  test('it is deployed, left alone while unchanged, replaced, restarted and destroyed', async ({
    expect,
  }) => {
    const engine = engines[runtime];
    await engine.cli('volume', 'create', 'theirs');
    const spec = specOf('web', {
      command: sh(`echo $VERSION >>/unnamed/starts; httpd -p 80 -h /unnamed; ${IDLE}`),
      env: { VERSION: 1 },
      secrets: ['PASSWORD'],
      ports: ['8080:80'],
      mounts: ['/unnamed', 'named:/named', 'theirs:/theirs'],
      limits: { memory: '64MB' },
      healthCheck: { command: 'wget -qO- 127.0.0.1/starts', interval: '1s' },
    });
    const { name } = spec;
    const starts = async () => (await fetch(`http://${engine.host.address}:8080/starts`)).text();
    expect(await workloads.deploy(spec)).toMatchObject({
      state: 'deployed',
      servers: [{ runtime, revision: 1 }],
    });
    expect(await starts()).toBe('1\n');
    const first = await inspect(engine, `default.${name}`);
    expect(first.HostConfig).toMatchObject({
      RestartPolicy: { Name: 'unless-stopped' },
      Memory: 64 * 2 ** 20,
    });
    expect(first.Config.Env).toContain('PASSWORD=open $esame');
    const shown = await workloads.show(name);
    expect(shown.spec).toEqual(spec);
    expect(shown.servers[0].live).toMatchObject({ state: 'running', containers: [{ health: 'healthy' }] });

    expect(await workloads.deploy(spec)).toMatchObject({ state: 'deployed', revision: 1 });
    expect((await inspect(engine, first.Id)).State.StartedAt).toBe(first.State.StartedAt);

    expect(await workloads.deploy({ ...spec, env: { VERSION: 2 } })).toMatchObject({
      state: 'deployed',
      revision: 2,
    });
    expect((await workloads.restart(name)).servers[0].last).toMatchObject({
      operation: 'restart',
      status: 'completed',
    });
    expect(await starts()).toBe('1\n2\n2\n');
    expect(await namesOf(engine, name)).toEqual([`default.${name}`]);

    expect((await workloads.destroy(name)).state).toBe('destroyed');
    expect(await namesOf(engine, name)).toEqual([]);
    await workloads.deploy(spec);
    expect(await starts()).toBe('1\n2\n2\n1\n');
    await workloads.destroy(name, { volumes: true });
    const left = await volumesOf(engine);
    expect(left).toContain('theirs');
    expect(left.filter((volume) => volume === 'named' || volume.includes(name))).toEqual([]);
  });

  test('a version that fails gives way to the old one, and says why', async ({ expect }) => {
    const engine = engines[runtime];
    const spec = specOf('shaky', { secrets: ['PASSWORD'] });
    const container = `default.${spec.name}`;
    await workloads.deploy(spec);
    const good = await inspect(engine, container);

    const missing = await workloads.deploy({ ...spec, image: 'lab/missing:1', pull: 'never' });
    expect(missing.servers[0].problem).toContain('has no image lab/missing:1');
    expect((await inspect(engine, container)).State.StartedAt).toBe(good.State.StartedAt);

    const crashing = await workloads.deploy({ ...spec, command: sh('echo "wrong: $PASSWORD"; exit 3') });
    expect(crashing).toMatchObject({ state: 'failed', revision: 3, servers: [{ revision: 1 }] });
    expect(crashing.servers[0].problem).toContain('keeps ending');
    expect(await workloads.output(crashing)).toMatch(/wrong: \*\*\*/);

    const healthCheck = { command: 'echo no database; false', interval: '1s', retries: 1 };
    const sick = await workloads.deploy({ ...spec, healthCheck });
    expect(sick.servers[0].problem).toContain('fails its health check');
    expect(await workloads.output(sick)).toContain('no database');

    expect(await inspect(engine, container)).toMatchObject({ Id: good.Id, State: { Running: true } });
    expect(await namesOf(engine, spec.name)).toEqual([container]);
  });

  test('an interrupted deployment is taken up, and a cancelled one is undone', async ({ expect }) => {
    const engine = engines[runtime];
    const spec = specOf('cut');
    const container = `default.${spec.name}`;
    await workloads.deploy(spec);
    const good = await inspect(engine, container);
    // As a crash leaves it: the old one set aside and stopped, and the new one made.
    await engine.cli('rename', container, `${container}.old`);
    await engine.cli('stop', good.Id);
    const labels = ['--label', 'drover.project=default', '--label', `drover.workload=${spec.name}`];
    await engine.cli('create', '--name', container, ...labels, BUSYBOX);

    const healthCheck = { command: 'false', retries: 1000 };
    const { servers } = await workloads.deploy({ ...spec, healthCheck }, { wait: 0 });
    await until(async () => (await inspect(engine, container)).State.Running);
    await lab.api(`/runs/${servers[0].last.runId}/cancel`, { method: 'POST' });
    await workloads.untilState(spec.name, 'failed');
    expect(await inspect(engine, container)).toMatchObject({ Id: good.Id, State: { Running: true } });
    expect(await namesOf(engine, spec.name)).toEqual([container]);
  });

  test("a container that has its name or its labels, but is another's, is left alone", async ({ expect }) => {
    const engine = engines[runtime];
    const spec = specOf('taken');
    const labels = ['--label', 'drover.project=default', '--label', `drover.workload=${spec.name}`];
    await engine.cli('create', '--name', `default.${spec.name}`, BUSYBOX);
    await engine.cli('create', '--name', 'copy', ...labels, BUSYBOX);
    expect((await workloads.deploy(spec)).servers[0].problem).toContain('already in use');
    expect((await workloads.show(spec.name)).servers[0].live.state).toBe('absent');
    expect((await workloads.destroy(spec.name)).state).toBe('destroyed');
    for (const name of ['copy', `default.${spec.name}`])
      expect((await inspect(engine, name)).State.Running).toBe(false);
  });
});

describe.concurrent('the hub', () => {
  const specOf = (name, rest) => ({ name, on: 'both', image: BUSYBOX, command: sh(IDLE), ...rest });

  test('moves it to another runtime, and forgets one that it never reached', async ({ expect }) => {
    expect((await workloads.deploy(specOf('mover', { runtime: 'kubernetes' }))).state).toBe('failed');
    expect((await workloads.deploy(specOf('mover'))).servers[0].runtime).toBe('docker');
    await expect(workloads.deploy(specOf('mover', { runtime: 'kubernetes' }))).rejects.toThrow(
      'both has no kubernetes, so mover stays on docker',
    );
    expect((await workloads.deploy(specOf('mover', { runtime: 'podman' }))).state).toBe('deployed');
    expect(await namesOf(engines.docker, 'mover')).toEqual([]);
    expect(await namesOf(engines.podman, 'mover')).toEqual(['default.mover']);
    expect(await workloads.history('mover')).toEqual([
      'deploy failed',
      'deploy completed',
      'destroy completed',
      'deploy completed',
    ]);
  });

  test('does one thing at a time, and then only the newest wish', async ({ expect }) => {
    const healthCheck = { command: 'test -e /go', interval: '1s', retries: 1000 };
    await workloads.deploy(specOf('busy', { healthCheck }), { wait: 0 });
    await workloads.deploy(specOf('busy', { env: { VERSION: 2 } }), { wait: 0 });
    await workloads.destroy('busy', { wait: 0 });
    const { servers } = await workloads.deploy(specOf('busy', { env: { VERSION: 3 } }), { wait: 0 });
    expect(servers[0].next).toEqual({ operation: 'deploy', obstacle: null });
    await until(() => engines.docker.cli('exec', 'default.busy', 'sh', '-c', 'touch /go; echo done'));
    await workloads.untilState('busy', 'deployed');
    expect((await inspect(engines.docker, 'default.busy')).Config.Env).toContain('VERSION=3');
    expect(await workloads.history('busy')).toEqual(['deploy completed', 'deploy completed']);
  });

  test('replaces it when a secret has changed, also one that is a file', async ({ expect }) => {
    await lab.setSecret('KEY', 'first key', '--as-file');
    await workloads.deploy(specOf('keyed', { secrets: ['KEY'] }));
    await lab.setSecret('KEY', 'second key', '--as-file');
    await workloads.deployAgain('keyed');
    expect(await engines.docker.cli('exec', 'default.keyed', ...sh('cat $KEY'))).toBe('second key');
  });

  test('tries a removal again that failed, and keeps the record until then', async ({ expect }) => {
    const socket = join(lab.dir, 'flaky.sock');
    symlinkSync(engines.docker.socket, socket);
    await lab.addAgent('flaky', { env: { DOCKER_HOST: `unix://${socket}` } });
    await workloads.deploy(specOf('stuck', { on: 'flaky' }));
    rmSync(socket);
    const stuck = await workloads.destroy('stuck');
    symlinkSync(engines.docker.socket, socket);
    expect(stuck).toMatchObject({ state: 'destroying', servers: [{ last: { status: 'failed' } }] });
    await workloads.untilState('stuck', 'destroyed');
    expect(await namesOf(engines.docker, 'stuck')).toEqual([]);
    expect(await workloads.history('stuck')).toEqual([
      'deploy completed',
      'destroy failed',
      'destroy completed',
    ]);
  });

  test('repeats a deployment that was lost halfway', async ({ expect }) => {
    const agent = await lab.addAgent('crasher', { env: engines.docker.env });
    const gate = lab.signal('crash');
    const mounts = [`${lab.dir}/signals:/signals`];
    const healthCheck = { command: 'test -e /signals/crash', interval: '1s', retries: 1000 };
    await workloads.deploy(specOf('lost', { on: 'crasher', mounts, healthCheck }), { wait: 0 });
    await until(async () => (await inspect(engines.docker, 'default.lost')).State.Running);
    for (const pid of agent.keeperPids()) process.kill(pid, 'SIGKILL');
    await until(async () => (await workloads.history('lost'))[0] === 'deploy lost');
    gate.send();
    await workloads.untilState('lost', 'deployed');
    expect(await namesOf(engines.docker, 'lost')).toEqual(['default.lost']);
    expect(await workloads.history('lost')).toEqual(['deploy lost', 'deploy completed']);
  });

  test('serves the command line, with a Compose file whose image needs a login', async ({ expect }) => {
    const { address } = await startRegistry(lab, { needsLogin: true });
    const { username, password } = REGISTRY_LOGIN;
    const image = `${address}/shop:1`;
    await engines.docker.cli('login', '-u', username, '-p', password, address);
    await engines.docker.cli('tag', BUSYBOX, image);
    await engines.docker.cli('push', image);
    await engines.docker.cli('rmi', image);
    await lab.setSecret('REGISTRY_PASSWORD', password);
    const drover = (line) => succeeded(lab.drover(...line.split(' ')));
    await drover(`registries set ${address} --username ${username} --secret REGISTRY_PASSWORD`);
    mkdirSync(join(lab.dir, 'shop'));
    const script = `echo "$$GREETING"; ${IDLE}`;
    writeFileSync(
      join(lab.dir, 'shop/compose.yaml'),
      `services:\n  app: {image: '${image}', command: [sh, -c, '${script}'], env_file: .env}\n`,
    );
    writeFileSync(join(lab.dir, 'shop/.env'), '\ufeffGREETING="it\'s \\$5 # each"\r\n');

    const deployed = await drover(
      'workloads deploy shop --on both --compose shop/compose.yaml --env-file shop/.env',
    );
    expect(deployed).toMatch(/shop is ready.\nshop was deployed on 1 server.\n$/);
    expect(await drover('workloads logs shop')).toBe("it's $5 # each\n");
    expect(await drover('workloads show shop')).toMatch(/both +docker +running +1/);
    expect(await drover('workloads restart shop')).toContain('shop was restarted');
    expect(await drover('workloads destroy shop')).toContain('shop was destroyed.');
  });

  test('records what it uses', async ({ expect }) => {
    await workloads.deploy(specOf('hungry', { command: sh(`x=$(seq 1000000); ${IDLE}`) }));
    const measured = async (range) =>
      (await lab.api('/workloads/hungry/metrics', { query: { range } })).points.findLast(
        ({ cpu }) => cpu !== null,
      );
    await until(async () => (await measured('hour')).memory > 6e6);
    expect((await measured('day')).memory).toBeGreaterThan(0);
  });
});

test('it leaves a server that no longer matches, even if that is offline and the hub restarts', async ({
  expect,
}) => {
  const agent = await lab.addAgent('leaver', { env: engines.podman.env });
  const spec = { name: 'spread', image: BUSYBOX, command: sh(IDLE) };
  const first = await workloads.deploy({ ...spec, on: 'both,leaver' });
  expect(first.servers.map(({ runtime }) => runtime)).toEqual(['docker', 'podman']);
  expect(await workloads.history('spread')).toEqual(['deploy completed']);

  await agent.process.kill();
  await lab.untilStatus('leaver', 'offline');
  const narrowed = await workloads.deploy({ ...spec, on: 'both' });
  expect(narrowed.state).toBe('deployed');
  expect(narrowed.servers[1]).toMatchObject({
    wanted: false,
    next: { operation: 'destroy', obstacle: 'The server is offline.' },
  });
  expect((await workloads.show('spread')).servers[1].liveError.message).toContain('leaver');
  expect((await workloads.destroy('spread')).state).toBe('destroying');

  await lab.hub.kill('SIGKILL');
  await lab.startHub();
  await agent.start();
  await workloads.untilState('spread', 'destroyed');
  expect([await namesOf(engines.docker, 'spread'), await namesOf(engines.podman, 'spread')]).toEqual([
    [],
    [],
  ]);
  expect(await workloads.history('spread')).toEqual([
    ...['deploy completed', 'deploy completed'],
    ...['destroy completed', 'destroy completed'],
  ]);
});
