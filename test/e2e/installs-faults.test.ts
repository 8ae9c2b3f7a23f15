import { expect, test } from 'vitest';
import { sharedFleet } from '../support/fixtures.ts';
import type { Agent } from '../support/fleet.ts';
import { Probe } from '../support/install-api.ts';
import { whileStopped } from '../support/past.ts';
import { until } from '../support/until.ts';

let agent: Agent;
const fleet = sharedFleet(async (self) => {
  await self.startHub(['--no-agent', '--lost-after', '2s']);
  agent = await self.addAgent('one');
});

/** Its script is running, and waits. */
async function underWay(name, fields) {
  const app = (await new Probe(fleet, name).publish()).set('hold');
  const { last } = await app.install({}, fields, 0);
  await app.began(1);
  return { app, runId: last.runId };
}

async function goOffline() {
  await agent.process.kill();
  await fleet.untilStatus('one', 'offline');
}

test('a cancel is followed by a rollback, and then the install can be retried', async () => {
  const { app } = await underWay('cancelled');
  await until(async () => (await app.show()).last.steps[1].status === 'running');
  await expect(app.install()).rejects.toThrow('INSTALL_BUSY');
  await expect(app.uninstall()).rejects.toThrow('INSTALL_BUSY');
  await expect(app.forget()).rejects.toThrow('INSTALL_BUSY');
  expect(await app.do('cancel')).toMatchObject({ state: 'removed', can: ['retry', 'uninstall'] });
  const { items } = await app.ask(`GET /install-actions?installId=${app.id}`);
  expect(items).toMatchObject([
    {
      kind: 'rollback',
      automatic: true,
      status: 'completed',
      steps: [{ status: 'skipped' }, { status: 'undone' }],
    },
    { kind: 'install', status: 'cancelled', rolledBack: true },
  ]);
  await expect(app.do('cancel')).rejects.toThrow('nothing under way');
  expect((await app.unset('hold').do('retry')).state).toBe('installed');
});

test('so is a cancel of the run, and a rollback that fails can be asked again', async () => {
  const { app, runId } = await underWay('stuck');
  app.set('fail-undo');
  expect((await fleet.cli(['runs', 'cancel', runId])).code).toBe(0);
  expect(await app.show(60)).toMatchObject({ state: 'failed', can: ['rollback', 'uninstall'] });
  expect((await app.unset('fail-undo').do('rollback')).state).toBe('removed');
  expect(await app.history()).toEqual(['install cancelled', 'rollback failed', 'rollback completed']);
});

test('a lost task is sent again twice, and then rolled back', async () => {
  const { app } = await underWay('lost');
  for (const times of [1, 2, 3]) {
    await app.began(times);
    process.kill(agent.keeperPids()[0], 'SIGKILL');
  }
  expect((await app.show(60)).state).toBe('removed');
  expect(await app.history()).toEqual([...Array(3).fill('install lost'), 'rollback completed']);
});

test('one that is only presumed lost is not sent again, and its late result counts, also after a crash of the hub', async () => {
  const { app } = await underWay('late');
  await goOffline();
  await until(async () => (await app.show()).state === 'failed');
  expect(await app.show()).toMatchObject({ can: ['cancel'], last: { status: 'lost' } });
  await expect(app.do('retry')).rejects.toThrow('may still be running');
  await fleet.hub.kill();
  app.unset('hold');
  await fleet.startHub();
  await agent.start();
  await until(async () => (await app.show()).state === 'installed');
  expect([await app.history(), app.starts()]).toEqual([['install completed'], 1]);
});

test('a cancel reaches a server that was away, and a task that times out is rolled back', async () => {
  const { app: away } = await underWay('away', { onFailure: 'keep' });
  await goOffline();
  await away.do('cancel', {}, 0);
  const slow = (await new Probe(fleet, 'slow').publish()).set('hold');
  const { last } = await slow.install({}, {}, 0);
  await whileStopped(fleet, (db) =>
    db
      .updateTable('runs')
      .set(({ fn, val }) => ({ options: fn('json_set', ['options', val('$.timeoutMs'), val(1500)]) }))
      .where('id', '=', last.runId)
      .execute(),
  );
  await agent.start();
  expect((await slow.show(60)).state).toBe('removed');
  expect(await slow.history()).toEqual(['install timeout', 'rollback completed']);
  expect([(await away.show(60)).state, await away.history()]).toEqual(['failed', ['install cancelled']]);
});

test('deleting a run leaves the history, and frees an install that still waited for it', async () => {
  const { app, runId } = await underWay('orphan');
  await goOffline();
  await until(async () => (await app.show()).state === 'failed');
  await fleet.api(`/runs/${runId}`, { method: 'DELETE' });
  const { last } = await until(async () => {
    const install = await app.show();
    return install.can.includes('retry') && install;
  });
  expect(last).toMatchObject({ runId, status: 'lost', reason: expect.stringContaining('run was deleted') });
  app.unset('hold');
  await agent.start();
  expect([(await app.do('retry')).state, app.starts()]).toEqual(['installed', 1]);
});

test('an install follows its server through a new name, another project and its removal', async () => {
  const { app } = await underWay('moved');
  const edit = (server, body) => fleet.api(`/servers/${server}`, { method: 'PATCH', body });
  await fleet.api('/projects', { method: 'POST', body: { name: 'shop' } });
  await edit('one', { name: 'two', projects: ['shop'] });
  expect(await app.do('cancel')).toMatchObject({
    server: 'two',
    state: 'failed',
    can: [],
    last: { kind: 'rollback', status: 'skipped' },
  });
  await expect(app.do('retry')).rejects.toThrow('no longer provides for the project default');

  await edit('two', { projects: ['default'] });
  await app.do('retry', {}, 0);
  await app.began(2);
  await fleet.api('/servers/two', { method: 'DELETE', query: { force: true } });
  expect(await app.show(60)).toMatchObject({
    server: 'two',
    state: 'failed',
    obstacle: expect.stringContaining('removed'),
  });
  expect(await fleet.client.list('/installs', { on: 'two', name: 'moved' })).toHaveLength(1);
  const { passwords } = await app.forget();
  await app.ask(`DELETE /projects/default/secrets/${passwords[0].secret}`);
});
