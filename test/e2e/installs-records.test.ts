// What needs no agent: the servers are offline, so each task stays queued.
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { DATABASE_FILE } from '../../hub/data-folder.ts';
import { copyRows } from '../support/copied-rows.ts';
import { sharedFleet } from '../support/fixtures.ts';
import { Probe } from '../support/install-api.ts';
import { adminOf } from '../support/people.ts';

const NODES = 600;
const fleet = sharedFleet(async (self) => {
  await self.startHub(['--no-agent']);
  await self.register('away');
  const { id } = await self.server('away');
  copyRows(self, 'servers', `id = '${id}'`, NODES, { id: `'id-' || n`, name: `'node-' || n` });
  copyRows(self, 'serverProjects', `serverId = '${id}'`, NODES, { serverId: `'id-' || n` });
});
const AWAY = { on: 'away' };

function query(sql) {
  const database = new Database(join(fleet.hubDir, DATABASE_FILE), { readonly: true });
  const values = database.prepare(sql).pluck().all();
  database.close();
  return values;
}

test('a faulty request is refused, and leaves nothing', async () => {
  const app = await new Probe(fleet, 'faulty').publish({
    settings: ['a', 'b', 'c', 'd', 'e'].map((key) => ({ key, type: 'password' })),
  });
  const long = Object.fromEntries(['a', 'b', 'c', 'd', 'e'].map((key) => [key, 'x'.repeat(16_000)]));
  for (const [settings, fields, why] of [
    [{ greting: 'x' }, AWAY, 'Did you mean greeting?'],
    [{ token: 'abc' }, AWAY, 'at least 4 characters'],
    [long, AWAY, 'together'],
    [{}, { ...AWAY, method: 'compose' }, 'no method "compose"'],
    [{}, { ...AWAY, template: 'falty' }, 'Did you mean faulty?'],
    [{}, {}, 'SELECTOR_REQUIRED'],
    [{}, { on: 'all', dryRun: true }, 'at most 50 servers'],
  ])
    await expect(app.install(settings, fields, 0)).rejects.toThrow(why);
  expect(query('select 1 from installs union select 1 from secrets union select 1 from runs')).toEqual([]);
});

test('one run covers many servers, each with its own password, and each can be cancelled alone', async () => {
  const app = await new Probe(fleet, 'wide').publish();
  const { runId, installs } = await app.ask('POST /installs', app.request({}, { on: 'node-*' }));
  expect(new Set(installs.map(({ passwords }) => passwords[0].secret)).size).toBe(NODES);
  const [first, last] = await Promise.all(
    [0, NODES - 1].map((at) => app.ask(`POST /installs/${installs[at].id}/credentials`)),
  );
  expect(first.items[0].value).not.toBe(last.items[0].value);
  expect((await fleet.client.list('/installs', { name: 'wide', limit: 250 })).map(({ id }) => id)).toEqual(
    installs.map(({ id }) => id),
  );
  expect(await fleet.client.list('/install-actions', { runId, on: 'node-1?' })).toHaveLength(10);

  await expect(app.install({}, { on: 'away,node-7' }, 0)).rejects.toThrow(
    'wide on node-7 is being worked on',
  );
  const plan = await app.ask('POST /installs', app.request({}, { on: 'away,node-7', dryRun: true }));
  expect(plan.servers.map(({ error }) => error)).toEqual([
    expect.stringContaining('away: it is offline'),
    expect.stringContaining('being worked on'),
  ]);

  app.id = installs[0].id;
  expect(await app.do('cancel')).toMatchObject({
    state: 'removed',
    can: ['retry'],
    passwords: [],
    last: { rolledBack: true },
  });
  expect((await fleet.show({ id: runId })).counts).toMatchObject({ cancelled: 1, queued: NODES - 1 });
  await fleet.api(`/runs/${runId}/cancel`, { method: 'POST' });
  expect(await app.ask('GET /install-summary')).toMatchObject({ working: 0, failed: 0, installed: 0 });
  expect(query('select 1 from secrets')).toEqual([]);
});

test('a repeated Idempotency-Key gets the first run, and its hash does not depend on a password', async () => {
  const app = await new Probe(fleet, 'once').publish();
  const send = (key, settings) =>
    app.ask('POST /installs', app.request(settings, AWAY), { 'idempotency-key': key });
  const first = await send('a', { token: 'first-token' });
  app.id = first.installs[0].id;
  await app.do('cancel');
  await send('b', { token: 'other-token' });
  expect(query('select distinct requestHash from runs where requestHash is not null')).toHaveLength(1);
  await app.ask('DELETE /catalog/once');
  expect((await send('a', { token: 'first-token' })).runId).toBe(first.runId);
  await expect(send('a', { token: 'first-token', greeting: 'hi' })).rejects.toThrow('IDEMPOTENCY_KEY_REUSED');

  const { last } = await app.forget();
  expect((await fleet.show({ id: last.runId })).status).toBe('cancelled');
});

test('a task that is never started leaves nothing, and the history is bounded', async () => {
  await fleet.api('/servers/node-1', { method: 'PATCH', body: { draining: true } });
  const app = await new Probe(fleet, 'tried').publish();
  const { state, last } = await app.install({}, { on: 'node-1' });
  expect([state, last.reason]).toEqual(['removed', 'It was not started: the server is draining.']);
  for (let count = 0; count < 51; count++) await app.do('retry');
  const actions = await fleet.client.list('/install-actions', { name: 'tried', limit: 20 });
  expect([actions.length, actions[0].attempt]).toEqual([50, 52]);
});

test('a test key can only plan, and a deleted project takes its records along', async () => {
  await fleet.api('/projects', { method: 'POST', body: { name: 'shop' } });
  await fleet.api('/servers/away', { method: 'PATCH', body: { projects: ['shop'] } });
  const app = await new Probe(fleet, 'gone', { project: 'shop' }).publish();
  const key = await adminOf(fleet).key({ test: true });
  expect(await key.status('POST /installs?project=shop', app.request({}, { dryRun: true }))).toBe(200);
  expect(await key.status('POST /installs?project=shop', app.request())).toBe(403);
  await app.install({}, {}, 0);
  await app.do('cancel');
  await fleet.api('/projects/shop', { method: 'DELETE', query: { force: true } });
  const left = ['installs', 'installActions', 'installSnapshots'].map(
    (table) => `select 1 from ${table} where project = 'shop'`,
  );
  expect(query(left.join(' union '))).toEqual([]);
});
