/** Installs that are interrupted, wait for each other, or cover several servers. */
import { expect, test } from 'vitest';
import { addWebTemplate, installsNamed, set, settled, tracesSince } from './support/app-installs.ts';
import { AppServer } from './support/app-server.ts';
import { sharedLab } from './support/fixtures.ts';
import { succeeded } from './support/system.ts';

let near: AppServer;
let far: AppServer;
let nextPort = 3000;

const lab = sharedLab(async (lab) => {
  [near, far] = await Promise.all([
    AppServer.start(lab, { docker: true }),
    AppServer.start(lab),
    lab.startHub(),
  ]);
  near.useCompose(2);
  await Promise.all([near.joinAsAgent('near'), far.joinOverSsh('far')]);
});

const drover = (...args: string[]) => succeeded(lab.drover(...args));
const versionOf = async (name: string) => (await near.visit(`http://${name}.example.test/version`)).text;

function install(name: string, ...flags: string[]) {
  const settings = set({ domain: `${name}.example.test`, tls: 'none', port: nextPort++ });
  return lab.drover('install', name, '--on', 'near', ...settings, ...flags);
}

/** Starts an install, and resolves when it waits in its install step, with its container up. */
async function heldInstall(name: string): Promise<{ release(): void }> {
  const [arrived, go] = [lab.signal(`${name}-arrived`), lab.signal(`${name}-go`)];
  const setup = `echo >${arrived.path}; until [ -e ${go.path} ]; do sleep 0.05; done`;
  await addWebTemplate(lab, { id: name, method: { setup } });
  await succeeded(install(name, '--detach'));
  await arrived.received();
  return { release: go.send };
}

test('htop comes by apt to two servers at once, and goes again', async () => {
  await drover('install', 'htop', '--on', 'near,far');
  for (const server of [near, far]) expect(await server.sh('htop --version')).toMatch(/^htop 3\./);
  expect(await lab.api('/catalog/htop/detection', { query: { server: 'far' } })).toMatchObject({
    found: true,
    version: expect.stringMatching(/^3\./),
  });

  await drover('uninstall', 'htop', '--on', 'far');
  expect((await far.attempt('htop --version')).code).toBe(127);
  expect((await near.attempt('htop --version')).code).toBe(0);
});

test('an install carries on through a restart of the hub and of the agent, while the next waits its turn', async () => {
  const first = await heldInstall('first');
  await addWebTemplate(lab, { id: 'second' });
  await succeeded(install('second', '--detach'));

  await lab.hub.kill();
  await near.sh('systemctl restart drover-agent');
  await lab.startHub();
  await lab.untilStatus('near', 'online');
  expect(await near.engine.cli('ps', '--all', '--format', '{{.Names}}')).not.toContain('second');
  first.release();

  for (const name of ['first', 'second']) {
    expect(await settled(lab, name)).toMatchObject({ state: 'installed' });
    expect(await versionOf(name)).toBe('1');
  }
});

test('an install carries on after a power cut', async () => {
  const held = await heldInstall('cut');
  await near.machine.cutPower();
  held.release();
  await near.machine.boot();
  expect(await settled(lab, 'cut')).toMatchObject({ state: 'installed' });
  expect(await versionOf('cut')).toBe('1');
});

test('a cancelled install is rolled back', async () => {
  const before = await near.snapshot();
  await heldInstall('unwanted');
  await lab.drover('installs', 'cancel', 'unwanted');
  await expect.poll(async () => (await installsNamed(lab, 'unwanted'))[0].state).toBe('removed');
  expect(await tracesSince(near, before)).toEqual([expect.stringMatching(/^\+ volumes unwanted-\w+_data$/)]);
});

test('a retry begins at the step that failed', async () => {
  const [setups, mended] = [lab.executions(), lab.signal('mended')];
  const health = { command: `test -e ${mended.path}`, within: '1s' };
  await addWebTemplate(lab, { id: 'again', method: { setup: setups.count, health } });
  expect((await install('again', '--keep-on-failure')).code).toBe(1);
  expect(await settled(lab, 'again')).toMatchObject({ state: 'failed' });

  mended.send();
  await drover('installs', 'retry', 'again');
  expect(await versionOf('again')).toBe('1');
  expect(setups.total()).toBe(1);
});
