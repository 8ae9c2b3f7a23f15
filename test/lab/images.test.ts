// One Docker, one Podman and three real registries: an open one, one with a password, and a mirror.
import { randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { localHost } from '../../agent/hosts/local-host.ts';
import { EngineClient } from '../../agent/runtimes/engine/client.ts';
import { EngineImages } from '../../agent/runtimes/engine/images/engine-images.ts';
import { shellQuote } from '../../shared/shell-quote.ts';
import { MB } from '../../shared/units.ts';
import { until } from '../support/until.ts';
import { IDLE, WorkloadApi } from '../support/workloads.ts';
import { BUSYBOX, LabEngine, REGISTRY_LOGIN, startRegistry } from './support/engines.ts';
import { sharedLab } from './support/fixtures.ts';
import { imageWork, publish, SlowRegistry, serveEngines } from './support/images.ts';
import { addSshServer } from './support/ssh-servers.ts';
import { Sshd } from './support/sshd.ts';

const KINDS = ['docker', 'podman'];
const engines = {};
const registries = {};

const lab = sharedLab(async (self) => {
  await self.startHub();
  for (const kind of KINDS) engines[kind] = await LabEngine.start(self, kind);
  [registries.open, registries.closed, registries.mirror] = await Promise.all([
    startRegistry(self),
    startRegistry(self, { port: 5001, needsLogin: true }),
    startRegistry(self, { port: 5002 }),
    ...KINDS.map((kind) => self.addAgent(kind, { env: engines[kind].env })),
  ]);
  await self.setSecret('PASSWORD', REGISTRY_LOGIN.password);
  await self.setSecret('WRONG', 'not-the-password');
  await publish(
    engines.docker,
    ...['latest', '1', '2'].map((tag) => `${registries.open.address}/app:${tag}`),
  );
  const large = `${registries.open.address}/large:1`;
  const context = folder('large', {
    Dockerfile: `FROM ${BUSYBOX}\nCOPY noise /`,
    noise: randomBytes(2 * MB),
  });
  await engines.docker.cli('build', '--tag', large, context);
  for (const verb of ['push', 'rmi']) await engines.docker.cli(verb, large);
});

const work = (verb, body) => imageWork(lab, verb, body);
const setRegistry = (host, body) => lab.api(`/registries/${host}`, { method: 'PUT', body });
const inspect = (server, image) => lab.api('/images/inspect', { query: { server, image } });
const namesOn = async (server, search) =>
  (await lab.api('/images', { query: { server, search } })).items.flatMap(({ tags }) => tags);

function folder(name, files) {
  const dir = join(lab.dir, name);
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), content);
  }
  return dir;
}

describe.each(KINDS)('on %s', (server) => {
  test('a name without a tag pulls only latest, which is then inspected, tagged and removed', async () => {
    const app = `${registries.open.address}/app`;
    const pulled = await lab.drover('images', 'pull', app, '--server', server);
    expect(pulled).toMatchObject({ code: 0, stdout: expect.stringMatching(/is pulled: [\da-f]{12}\n$/) });
    expect(await namesOn(server, app)).toEqual([`${app}:latest`]);
    expect((await work('pull', { server, images: [app] })).output).toContain('is up to date');

    const details = await inspect(server, app);
    expect(details).toMatchObject({ runtime: server, containers: 0, env: { API_TOKEN: '***' } });
    expect(JSON.stringify(details)).not.toContain('baked-in');
    expect((await lab.drover('images', 'tag', app, 'copy', '--server', server)).stdout).toContain(
      'copy:latest',
    );
    const byId = { method: 'DELETE', query: { server, image: details.id } };
    await expect(lab.api('/images', byId)).rejects.toMatchObject({ code: 'CONFLICT' });
    for (const image of ['copy', app])
      expect((await lab.drover('images', 'rm', image, '--server', server)).stdout).toMatch(/^Removed/);
    expect(await lab.api('/images', byId)).toMatchObject({ removed: false });
    await expect(inspect(server, app)).rejects.toMatchObject({ status: 404, code: 'IMAGE_NOT_FOUND' });
  });

  test('an image that a container is running on is not removed, even by force', async () => {
    await engines[server].cli('run', '--detach', '--name', 'user', BUSYBOX, 'sleep', '600');
    expect((await inspect(server, BUSYBOX)).containers).toBe(1);
    for (const force of [false, true]) {
      const removal = lab.api('/images', { method: 'DELETE', query: { server, image: BUSYBOX, force } });
      await expect(removal).rejects.toMatchObject({ code: 'CONFLICT' });
    }
    expect(await engines[server].cli('ps')).toContain('user');
    await engines[server].removeContainers();
  });

  test('a missing image is named, and the others are pulled', async () => {
    const [missing, there] = ['nothing', '1'].map((tag) => `${registries.open.address}/app:${tag}`);
    const { task, output } = await work('pull', { server, images: [missing, there] });
    expect(task).toMatchObject({ status: 'failed', reason: `It could not pull ${missing}.` });
    expect(output).toContain(`${registries.open.address} has no image ${missing}`);
    expect(await namesOn(server, there)).toEqual([there]);
    expect((await work('push', { server, image: missing })).task.reason).toContain(
      `It has no image ${missing}`,
    );
  });

  test('a build gets its directory without what .dockerignore names, from files as Windows saves them', async () => {
    const dockerfile = `FROM ${BUSYBOX} AS one\r\nARG WORD\r\nCOPY . /c\r\nRUN echo "said $WORD"\r\nFROM one\r\nRUN false\r\n`;
    const context = folder(`it's $HOME ${server}`, {
      'deploy/Dockerfile': Buffer.from(`\ufeff${dockerfile}`, 'utf16le'),
      '.dockerignore': '\ufeff# private\r\n.env\r\ncache\r\n!cache/keep\r\ndeploy\r\n.dockerignore\r\n',
      '.env': 'x',
      'cache/keep': 'x',
      'cache/drop': 'x',
      '-a b/ü\\n.txt': 'x',
    });
    symlinkSync('/etc/passwd', join(context, 'link'));
    const flags = [
      '--dockerfile',
      'deploy/Dockerfile',
      '--target',
      'one',
      '--build-arg',
      'WORD=a&b c',
      '--label',
      'x=y',
    ];
    const built = await lab.drover('images', 'build', context, '-t', 'built', '--server', server, ...flags);
    expect(built).toMatchObject({ code: 0, stdout: expect.stringContaining('said a&b c\n') });
    expect((await inspect(server, 'built')).labels).toMatchObject({ x: 'y' });
    const script = 'cd /c; find . ! -type d | sort; readlink link';
    expect(await engines[server].cli('run', '--rm', 'built', 'sh', '-c', script)).toBe(
      './-a b/ü\\n.txt\n./cache/keep\n./link\n/etc/passwd\n',
    );
  });

  test('a build of text adds no file of its own, and one that fails says why and leaves nothing', async () => {
    const context = folder(`text-${server}`, { only: 'x' });
    const dockerfileText = `FROM ${BUSYBOX}\nCOPY . /c\nRUN echo "has:" $(ls -A /c); exit 7`;
    const { task, output } = await work('build', { server, tag: 'broken', context, dockerfileText });
    expect(output).toContain('has: only\n');
    expect(task).toMatchObject({
      status: 'failed',
      reason: expect.stringMatching(/The build stopped .* 7\)/),
    });
    expect(await namesOn(server, 'broken')).toEqual([]);
    expect(await engines[server].cli('ps', '--all', '--quiet')).toBe('');
    expect((await work('build', { server, tag: 'broken', context })).task.reason).toContain(
      `There is no ${context}/Dockerfile`,
    );
  });

  test("a private registry takes the project's login for a push, a build and a job, and the password is kept nowhere", async () => {
    const { address } = registries.closed;
    const image = `${address}/private/${server}:1`;
    await work('build', { server, tag: image, dockerfileText: `FROM ${BUSYBOX}\nENV FROM=${server}` });
    await lab.drover('registries', 'remove', address);
    expect((await work('push', { server, image })).task.reason).toContain('drover registries set');
    await lab.drover('registries', 'set', `http://${address}/`, '--username', 'lab', '--secret', 'WRONG');
    expect((await work('push', { server, image })).task.reason).toContain('the password and rights of lab');
    await lab.drover('registries', 'set', address, '--secret', 'PASSWORD');
    expect((await work('push', { server, image })).task).toMatchObject({
      status: 'completed',
      outputs: { digest: expect.stringMatching(/^sha256:/) },
    });

    await engines[server].cli('rmi', image);
    const job = await lab.run({ on: server, image, command: 'env' });
    expect(await lab.output(job)).toContain(`FROM=${server}\n`);
    expect(await lab.output(job)).not.toContain('DROVER_REGISTRY');
    await engines[server].cli('rmi', image);
    const child = await work('build', { server, tag: 'child', dockerfileText: `FROM ${image}\nENV A=b` });
    expect(child.task.status).toBe('completed');
    for (const file of ['drover.db', 'drover.db-wal'])
      expect(readFileSync(join(lab.hubDir, file)).includes(REGISTRY_LOGIN.password)).toBe(false);
  });

  test('mirrors are tried in order without the login, and the image gets the name that was asked for', async () => {
    const { closed, mirror } = registries;
    const asked = [];
    const nosy = createServer(({ headers }, response) => {
      asked.push(headers.authorization);
      response.writeHead(401, { 'www-authenticate': 'Basic realm="nosy"' }).end();
    });
    const first = await serveEngines(lab, nosy);
    await publish(engines.docker, ...[1, 2].map((tag) => `${mirror.address}/cache/${server}:${tag}`));
    const mirrors = [first, `${mirror.address}/cache`];
    await setRegistry(closed.address, { username: 'lab', secret: 'PASSWORD', mirrors });

    const image = `${closed.address}/${server}:1`;
    const { task, output } = await work('pull', { server, images: [image] });
    expect(task.status).toBe('completed');
    expect(output).toContain(`The mirror is passed over: ${first} refuses`);
    expect((await inspect(server, image)).tags).toEqual([image]);
    expect(asked.length).toBeGreaterThan(0);
    const sent = asked.map((header = '') => Buffer.from(header.slice('Basic '.length), 'base64'));
    expect(sent.join()).not.toContain(REGISTRY_LOGIN.password);

    const dockerfileText = `FROM ${closed.address}/${server}:2\nENV A=b`;
    expect((await work('build', { server, tag: 'mirrored', dockerfileText })).task.status).toBe('completed');
    const onlyThere = `${closed.address}/private/${server}:1`;
    expect((await work('pull', { server, images: [onlyThere] })).task.status).toBe('completed');
    await setRegistry(closed.address, { username: 'lab', secret: 'PASSWORD' });
  });

  test('a slow pull shows its progress, and cancelling it ends the download', async () => {
    const slow = await SlowRegistry.before(lab, registries.open);
    const body = { server, images: [`${slow.address}/large:1`] };
    const run = await lab.api('/images/pull', { method: 'POST', body });
    await until(async () => / of 2 layers, [\d.]+ [KM]?B of [\d.]+ MB\n/.test(await lab.output(run)));
    await lab.api(`/runs/${run.id}/cancel`, { method: 'POST' });
    expect((await lab.ended(run)).status).toBe('cancelled');
    await until(() => slow.downloads === 0);
    expect(await namesOn(server, 'large')).toEqual([]);
  });
});

test("a Compose file's private image is pulled with the login too", async () => {
  const image = `${registries.closed.address}/private/podman:1`;
  const compose = JSON.stringify({ services: { app: { image, command: ['sh', '-c', IDLE] } } });
  const workloads = new WorkloadApi(lab);
  expect(await workloads.deploy({ name: 'private', on: 'docker', compose })).toMatchObject({
    state: 'deployed',
  });
  expect((await inspect('docker', image)).containers).toBe(1);
  await engines.docker.removeContainers();
});

// Podman lets the step end by itself.
test('cancelling a build makes Docker end its step', async () => {
  const body = { server: 'docker', tag: 'never', dockerfileText: `FROM ${BUSYBOX}\nRUN sleep 4321` };
  const run = await lab.api('/images/build', { method: 'POST', body });
  await until(async () => (await engines.docker.cli('ps', '--no-trunc')).includes('sleep 4321'));
  await lab.api(`/runs/${run.id}/cancel`, { method: 'POST' });
  expect((await lab.ended(run)).status).toBe('cancelled');
  await until(async () => (await engines.docker.cli('ps', '--all', '--quiet')) === '');
  expect(await namesOn('docker', 'never')).toEqual([]);
});

test('a server that has only BusyBox can send a directory', async () => {
  const bin = join(lab.dir, 'busybox-only');
  mkdirSync(bin);
  for (const name of ['sh', 'find', 'xargs', 'printf', 'tar', 'tr', 'head'])
    symlinkSync('/bin/busybox', join(bin, name));
  const host = {
    ...localHost,
    spawn: (script, signal) => localHost.spawn(`PATH=${bin}; exec sh -c ${shellQuote(script)}`, signal),
  };
  const images = new EngineImages(new EngineClient('docker', host, engines.docker.socket));
  const context = folder('small', {
    Dockerfile: `FROM ${BUSYBOX}\nCOPY . /c`,
    '.dockerignore': '*\n!a b\n**/no',
    'a b/yes': '',
    'a b/no': '',
  });
  const spec = { tag: 'small', context, args: {}, labels: {}, cacheFrom: [], noCache: false };
  await images.build(spec, [], {
    signal: new AbortController().signal,
    say: () => {},
    write: async () => {},
  });
  expect(await engines.docker.cli('run', '--rm', 'small', 'find', '/c')).toBe('/c\n/c/a b\n/c/a b/yes\n');
});

test('a pull on a selector is one run, also if it is asked for twice, and the fleet lists what it brought', async () => {
  const image = `${registries.open.address}/app:2`;
  const call = {
    method: 'POST',
    query: { wait: 60 },
    headers: { 'idempotency-key': 'once' },
    body: { on: 'all', images: [image] },
  };
  const run = await lab.api('/images/pull', call);
  expect(run).toMatchObject({ status: 'completed', operation: 'image.pull', counts: { completed: 2 } });
  expect((await lab.api('/images/pull', call)).id).toBe(run.id);
  const listed = JSON.parse((await lab.drover('images', '--search', 'app:2', '--json')).stdout);
  expect(listed.map(({ server, id }) => [server, id])).toEqual(
    KINDS.map((kind) => [kind, run.tasks[0].outputs.imageId]),
  );
});

test('on an SSH server, a build reads its directory there, and a pull outlasts a broken connection', async () => {
  const sshd = await Sshd.start(lab);
  const runtimes = { docker: { socket: engines.docker.socket }, podman: false };
  await addSshServer(lab, 'far', sshd, { via: 'podman', runtimes });
  const context = folder('far', { Dockerfile: `FROM ${BUSYBOX}\nCOPY data /`, data: 'd'.repeat(3_000_000) });
  expect((await work('build', { server: 'far', tag: 'far', context })).task.status).toBe('completed');
  expect(await engines.docker.cli('run', '--rm', 'far', 'wc', '-c', '/data')).toBe('3000000 /data\n');

  const slow = await SlowRegistry.before(lab, registries.open);
  const pulling = work('pull', { server: 'far', images: [`${slow.address}/large:1`] });
  await until(() => slow.downloads > 0);
  sshd.stop();
  await until(() => slow.downloads === 0);
  slow.isSlow = false;
  await sshd.listen();
  expect(await pulling).toMatchObject({
    task: { status: 'completed' },
    output: expect.stringContaining('Trying again in 2s'),
  });
  expect(await namesOn('far', 'large')).toEqual([`${slow.address}/large:1`]);
  const { servers } = await lab.api('/image-cache');
  expect(servers.find(({ server }) => server === 'far')).toMatchObject({ hits: 0, misses: 1 });
});
