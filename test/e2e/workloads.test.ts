// What needs no engine: specs, rights and records. test/lab has the rest.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sharedFleet } from '../support/fixtures.ts';
import { addPerson, adminOf, cliWithInput, MANY_SIGN_INS } from '../support/people.ts';
import { until } from '../support/until.ts';
import { WorkloadApi } from '../support/workloads.ts';

const fleet = sharedFleet(async (self) => {
  await self.startHub(['--no-agent', ...MANY_SIGN_INS]);
  await self.register('away');
});
const workloads = new WorkloadApi(fleet);
const COMPOSE = 'services: {app: {image: nginx}}';

function file(name, text) {
  writeFileSync(join(fleet.dir, name), text);
  return name;
}

test.for([
  [{}, 'Give an image, or a Compose file'],
  [{ image: 'a', name: 'Web' }, 'small letters'],
  [{ image: 'a', runtime: 'docker', replicas: 2 }, 'replicas: It is only for'],
  [{ image: 'a', labels: { 'drover.task': 'x' } }, 'set by Drover'],
  [{ image: 'a', secrets: ['NONE'] }, 'There is no secret NONE'],
  [{ image: 'a', on: 'nowhere' }, 'No server matches'],
  [{ compose: COMPOSE, ports: [80] }, 'ports: It cannot be given with a Compose file'],
  [{ compose: COMPOSE, env: { DOCKER_HOST: 'x' } }, 'DOCKER_HOST cannot be'],
  [{ compose: 'services:\n\tapp: {}' }, 'line 2: YAML is indented with spaces'],
  [{ compose: 'image: nginx' }, 'has no "services:"'],
])('%j is refused, and nothing is saved', async ([fields, why]) => {
  await expect(workloads.deploy({ name: 'bad', on: 'away', ...fields })).rejects.toThrow(why);
  await expect(workloads.show('bad')).rejects.toThrow('There is no workload "bad"');
});

test('a file is kept as it was written, and waits for its server without a run', async () => {
  const yaml =
    'name: web\non: away\nimage: nginx\ncommand: [sleep, 010]\nlabels: {v: 1.10}\nlimits: {memory: 1GB}\n';
  const deployed = await fleet.cli(['workloads', 'deploy', '-f', file('web.yaml', yaml), '-e', 'A=b']);
  expect(deployed).toMatchObject({ code: 1, stdout: expect.stringContaining('The server is offline.') });
  const { spec } = await workloads.show('web');
  expect(spec).toMatchObject({
    command: ['sleep', '010'],
    labels: { v: '1.10' },
    limits: { memory: '1GB' },
    env: { A: 'b' },
  });

  const printed = await fleet.cli(['workloads', 'show', 'web', '--spec']);
  const again = await fleet.cli(['workloads', 'deploy', '-f', file('again.yaml', printed.stdout), '--json']);
  expect(JSON.parse(again.stdout)).toMatchObject({ state: 'deploying', revision: 1 });
  await expect(workloads.deploy(spec, { ifRevision: 0 })).rejects.toThrow('exists');
  await expect(workloads.deploy(spec, { ifRevision: 2 })).rejects.toThrow('has been changed');
  const wrong = await fleet.cli([
    'workloads',
    'deploy',
    '-f',
    file('wrong.yaml', `${yaml}ports: [eighty]\n`),
  ]);
  expect(wrong.stderr).toContain('wrong.yaml, line 7: ports.0: Write a port');

  expect((await fleet.cli(['workloads'])).stdout).toMatch(/web +default +deploying +1 +nginx .* away/);
  expect((await workloads.destroy('web')).state).toBe('destroyed');
  expect(await workloads.history('web')).toEqual([]);
});

test('flags do not drop fields of the saved spec, unless that is asked for', async () => {
  await workloads.deploy({ name: 'kept', on: 'away', image: 'a:1', mounts: ['data:/data'], pull: 'never' });
  const newImage = ['--image', 'a:2', '--detach'];
  const refused = await fleet.cli(['workloads', 'deploy', 'kept', ...newImage]);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('fields of kept: mounts.') });
  expect((await workloads.show('kept')).revision).toBe(1);

  const { stdout } = await fleet.cli(['workloads', 'show', 'kept', '--spec']);
  await cliWithInput(fleet, ['workloads', 'deploy', '-f', '-', ...newImage], stdout);
  expect((await workloads.show('kept')).spec).toMatchObject({ image: 'a:2', mounts: ['data:/data'] });
  await fleet.cli(['workloads', 'deploy', 'kept', '--on', 'away', '--replace', ...newImage]);
  expect((await workloads.show('kept')).spec).toEqual({ name: 'kept', on: 'away', image: 'a:2' });
});

test('a flag of the command that comes without -- is explained', async () => {
  const { stderr } = await fleet.cli(['workloads', 'deploy', 'web', '--image', 'a', 'sh', '-c', 'true']);
  expect(stderr).toContain("unknown option '-c'\nIf it belongs to the command, put -- before the command.");
});

test('neither a viewer nor a test key sees the spec, and the audit log has no variable', async () => {
  await workloads.deploy({ name: 'private', on: 'away', image: 'a', env: { TOKEN: 'hunter22' } });
  const viewer = await addPerson(fleet, 'viewer', { default: 'viewer' });
  const testKey = await (await addPerson(fleet, 'tester', { default: 'maintainer' })).key({ test: true });
  for (const reader of [viewer, testKey])
    expect((await reader.ask('GET /workloads/private')).body).toMatchObject({ image: 'a', spec: null });
  const audit = await fleet.client.list('/audit-logs', { action: 'workload.deploy' });
  expect(audit[0]).toMatchObject({ target: 'private', outcome: 'ok', details: { image: 'a' } });
  expect(JSON.stringify(audit)).not.toContain('hunter22');
});

test("only a hub admin's own spec, at their request, reaches or leaves a server for admins", async () => {
  await fleet.register('vault');
  await fleet.api('/servers/vault', { method: 'PATCH', body: { adminsOnly: true } });
  const maintainer = await addPerson(fleet, 'maintainer', { default: 'maintainer' });
  const spec = { name: 'guarded', on: 'away,vault*', image: 'a' };
  const serversOf = ({ servers }) => servers.map(({ server }) => server);
  expect(await maintainer.status('POST /workloads', { ...spec, on: 'vault' })).toBe(403);
  expect(serversOf((await maintainer.ask('POST /workloads', spec)).body)).toEqual(['away']);
  expect(serversOf(await workloads.deployAgain('guarded'))).toEqual(['away']);

  expect(serversOf(await workloads.deploy(spec))).toEqual(['away', 'vault']);
  expect(await maintainer.status('POST /workloads', spec)).toBe(403);
  expect(await maintainer.status('POST /workloads/guarded/deploy', {})).toBe(403);
  expect(await maintainer.status('POST /workloads/guarded/restart')).toBe(403);
  expect(await maintainer.status('DELETE /workloads/guarded?forget=true')).toBe(403);
});

test('it keeps its project from being deleted, and loses a server that is removed', async () => {
  await fleet.api('/projects', { method: 'POST', body: { name: 'shop' } });
  await fleet.register('doomed');
  await fleet.api('/servers/doomed', { method: 'PATCH', body: { projects: ['shop'] } });
  const ofShop = new WorkloadApi(fleet, 'shop');
  await ofShop.deploy({ name: 'web', image: 'a' });
  expect((await adminOf(fleet).ask('DELETE /projects/shop?force=true')).body.error.message).toContain(
    'has workloads',
  );
  await fleet.api('/servers/doomed', { method: 'DELETE' });
  await ofShop.untilState('web', 'failed');
  expect((await ofShop.destroy('web')).state).toBe('destroyed');
  expect(await adminOf(fleet).status('DELETE /projects/shop')).toBe(200);
});

test('a server that comes back gets what waited for it, and says that it has no runtime', async () => {
  const agent = await fleet.register('bare');
  await workloads.deploy({ name: 'late', on: 'bare', image: 'a' });
  await agent.start();
  await workloads.untilState('late', 'failed');
  expect((await workloads.show('late')).servers[0].problem).toMatch(/Docker|runtime/);
  expect((await fleet.server('bare')).labels).toEqual({});
  expect((await workloads.destroy('late')).state).toBe('destroyed');
  expect(await workloads.history('late')).toEqual(['deploy failed']);

  const { code, stdout, stderr } = await fleet.cli([
    'workloads',
    'deploy',
    'told',
    '--on',
    'bare',
    '--image',
    'a',
  ]);
  const { problem } = (await workloads.show('told')).servers[0];
  expect([code, (stdout + stderr).split(problem).length - 1]).toEqual([1, 1]);
});

test("GPUs become facts, figures and labels that yield to an admin's, and a hanging nvidia-smi holds nothing up", async () => {
  mkdirSync(join(fleet.dir, 'bin'));
  const standIn = (script) =>
    writeFileSync(join(fleet.dir, 'bin/nvidia-smi'), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  standIn('for gpu in 0 1; do echo "9$gpu, 1024, 24564, 60, 300.5, NVIDIA RTX 4090 role=db"; done');
  const env = { PATH: `${fleet.dir}/bin:${process.env.PATH}` };
  const agent = await fleet.addAgent('gpu', { env, labels: { 'gpu.count': '1' } });
  const labels = {
    'gpu.count': '1',
    'gpu.vendor': 'nvidia',
    'gpu.model': 'nvidia-rtx-4090-role-db',
    'gpu.memory': '24',
  };
  await until(async () => (await fleet.server('gpu')).labels['gpu.vendor']);
  expect((await fleet.server('gpu')).labels).toEqual(labels);
  expect((await fleet.cli(['servers', '--on', 'gpu.vendor=nvidia'])).stdout).toMatch(
    /GPU.*\ngpu .* 90%,91% .*\n$/,
  );
  expect((await fleet.cli(['servers', 'show', 'gpu'])).stdout).toContain(
    '91% busy, 1 GB of 24 GB, 60 °C, 301 W',
  );

  await agent.process.kill();
  await fleet.untilStatus('gpu', 'offline');
  standIn(fleet.signal('never').awaited);
  await agent.start();
  const run = await fleet.run({ on: 'gpu.memory=24', command: 'true' });
  expect(run.tasks).toMatchObject([{ server: 'gpu', status: 'completed' }]);
});
