// An app's life on a real agent. installs-faults has what goes wrong on the way.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sharedFleet } from '../support/fixtures.ts';
import { Probe, probeTemplate } from '../support/install-api.ts';
import { LiveClient } from '../support/live-client.ts';
import { addPerson, adminOf, MANY_SIGN_INS } from '../support/people.ts';

const fleet = sharedFleet(async (self) => {
  await self.startHub(['--no-agent', ...MANY_SIGN_INS]);
  await self.addAgent('one');
});
const PASSWORD = ` a'b"c $HOME \`id\` \\n #: é {{name}} `;
const secretsOf = async ({ id }) => (await fleet.client.list('/secrets')).filter((it) => it.installId === id);

test('rollbacks go back one change at a time, with its passwords, whatever has become of the catalogue', async () => {
  const app = await new Probe(fleet, 'life').publish({ notes: 'Say {{greeting}} to {{name}}.' });
  const plan = await app.ask('POST /installs', app.request({ token: PASSWORD }, { dryRun: true }));
  expect(plan).toMatchObject({ settings: { greeting: 'hello' }, servers: [{ server: 'one', error: null }] });
  expect(JSON.stringify(plan)).toContain('<token>');
  expect([
    readdirSync(app.out),
    await fleet.client.list('/installs'),
    await fleet.client.list('/secrets'),
  ]).toEqual([[], [], []]);

  const live = await LiveClient.open(fleet);
  const first = await app.install({ token: PASSWORD });
  expect(first).toMatchObject({ state: 'installed', notes: 'Say hello to life.', newerVersion: null });
  expect(first.last.steps).toEqual([
    { step: 'preflight', status: 'done' },
    { step: 'install', status: 'done' },
  ]);
  expect(live.messages.flatMap(({ topics }) => topics ?? [])).toContain('runs');
  const login = app.read('login');
  expect([app.read('token'), login]).toEqual([PASSWORD, expect.stringMatching(/^[0-9a-f]{32}$/)]);
  const run = await fleet.show({ id: first.last.runId });
  expect(run.command).toBe('install app "life" (Probe 1)');
  expect(await fleet.output(run)).toContain('token: ***');
  await expect(fleet.api(`/runs/${run.id}/rerun`, { method: 'POST', body: {} })).rejects.toThrow(
    'drover installs retry',
  );

  await expect(app.do('reconfigure', { settings: { layout: 'b', login: 'another' } })).rejects.toThrow(
    'layout, login: It cannot change',
  );
  await app.publish({
    version: '2',
    settings: [{ key: 'extra', type: 'password', generate: { bytes: 12, encoding: 'hex' } }],
  });
  await expect(app.install()).rejects.toThrow('drover installs upgrade life');
  const changed = await app.do('reconfigure', { settings: { greeting: 'hi', token: 'second-token' } });
  expect([changed.newerVersion, app.read('app'), app.read('token')]).toEqual(['2', '1 hi', 'second-token']);
  await app.do('upgrade');
  expect([app.read('app'), app.read('login'), app.read('extra').length]).toEqual(['2 hi', login, 24]);
  await expect(app.install({ token: 'third-token' })).rejects.toThrow(
    'another value for token. Use: drover installs reconfigure',
  );
  expect((await app.install({ greeting: 'hi' })).state).toBe('installed');

  await app.ask('DELETE /catalog/life');
  await fleet.api('/encryption-key/rotate', { method: 'POST' });
  expect(await app.do('rollback')).toMatchObject({ state: 'installed', version: '1' });
  expect([app.read('app'), app.read('token')]).toEqual(['1 hi', 'second-token']);
  const back = await app.do('rollback');
  expect([back.settings.greeting, app.read('app'), app.read('token')]).toEqual([
    'hello',
    '1 hello',
    PASSWORD,
  ]);
  const output = await fleet.output(await fleet.show({ id: back.last.runId }));
  expect(output).toContain('token: ***');

  const { secret } = back.passwords.find(({ key }) => key === 'token');
  await fleet.run({ command: `printf %s "$${secret}" >${app.out}/stored`, secrets: [secret] });
  expect(app.read('stored')).toBe(PASSWORD);
  expect(await app.ask(`POST /installs/${app.id}/credentials`)).toEqual({
    items: [{ key: 'login', label: 'login', value: login }],
  });

  const audit = await fleet.client.list('/audit-logs', { action: 'install', outcome: 'ok' });
  expect(audit.at(0)).toMatchObject({
    action: 'install.credentials',
    target: 'life',
    details: { keys: ['login'] },
  });
  expect(audit.at(-1).details).toMatchObject({ server: 'one', runId: run.id, settings: ['out', 'token'] });
  const files = readdirSync(fleet.hubDir, { withFileTypes: true }).filter((entry) => entry.isFile());
  const stored = files.map(({ name }) => readFileSync(join(fleet.hubDir, name), 'utf8')).join();
  expect(stored).toContain('install.credentials');
  for (const password of ['$HOME `id`', 'second-token', 'third-token', login])
    expect(stored).not.toContain(password);
});

test('passwords and fixed settings last as long as the data', async () => {
  const app = await new Probe(fleet, 'data').publish();
  await app.install({ layout: 'b', greeting: 'hi' });
  const login = app.read('login');
  const [{ name }] = await secretsOf(app);
  await expect(app.ask(`DELETE /projects/default/secrets/${name}`)).rejects.toThrow('SECRET_IN_USE');
  await expect(app.ask(`PUT /projects/default/secrets/${name}`, { value: 'other' })).rejects.toThrow(
    'SECRET_IN_USE',
  );

  app.set('fail-undo');
  expect(await app.uninstall()).toMatchObject({ state: 'failed', can: ['uninstall'] });
  await expect(app.install()).rejects.toThrow('partly removed');
  app.unset('fail-undo');
  expect(await app.uninstall()).toMatchObject({ state: 'removed', last: { attempt: 2 } });
  expect([app.read('app'), app.read('data')]).toEqual([undefined, '']);
  await expect(app.uninstall()).rejects.toThrow('add --volumes');
  await expect(app.install({ layout: 'a' })).rejects.toThrow('drover uninstall data --on one --volumes');
  await app.ask('POST /catalog', { text: JSON.stringify(probeTemplate('other')) });
  await expect(app.install({}, { template: 'other', name: 'data' })).rejects.toThrow(
    'still has the data of data',
  );

  expect((await app.install()).settings).toMatchObject({ layout: 'b', greeting: 'hello' });
  expect(app.read('login')).toBe(login);
  await app.forget();
  await expect(app.show()).rejects.toThrow('NOT_FOUND');
  await expect(app.install({ login: 'another' })).rejects.toThrow('A forgotten install has left it');
  expect((await app.install()).state).toBe('installed');
  expect(app.read('login')).toBe(login);

  expect((await app.do('rollback')).state).toBe('removed');
  expect(await app.uninstall(true)).toMatchObject({ state: 'removed', can: [], passwords: [] });
  expect([app.read('app'), app.read('data'), await secretsOf(app)]).toEqual([undefined, undefined, []]);
  await app.ask(`PUT /projects/default/secrets/${name}`, { value: 'by hand' });
  await expect(app.install()).rejects.toThrow(`${name} was set by hand`);
});

test('a failed upgrade leaves the old version, and its retry has the same new password', async () => {
  const app = await new Probe(fleet, 'retried').publish();
  app.set('fail-1');
  const failed = await app.install();
  expect(failed).toMatchObject({ state: 'removed', last: { status: 'failed', rolledBack: true } });
  const troubles = async () => JSON.stringify((await fleet.api('/overview')).attention.failedCommands);
  expect(await troubles()).toContain(failed.last.runId);
  app.unset('fail-1');
  expect(await app.do('retry')).toMatchObject({ state: 'installed', last: { kind: 'install', attempt: 2 } });
  expect(await troubles()).not.toContain(failed.last.runId);

  await app.publish({
    version: '2',
    settings: [{ key: 'extra', type: 'password', generate: { bytes: 12, encoding: 'hex' } }],
  });
  app.set('fail-2');
  expect(await app.do('upgrade')).toMatchObject({
    state: 'installed',
    version: '1',
    last: { version: '2', rolledBack: true },
  });
  expect(app.read('app')).toBe('1 hello');
  const before = await secretsOf(app);
  expect(before).toHaveLength(2);
  app.unset('fail-2');
  expect(await app.do('retry')).toMatchObject({ version: '2', can: expect.not.arrayContaining(['retry']) });
  expect(await secretsOf(app)).toEqual(before);
});

test('with "keep", a retry begins at the step that failed', async () => {
  const health = { command: '[ ! -e "$APP_OUT/sick" ]', within: '1s' };
  const app = (await new Probe(fleet, 'kept').publish({ health })).set('sick');
  const { state, last } = await app.install({}, { onFailure: 'keep' });
  expect([state, last.rolledBack, last.steps.map(({ status }) => status)]).toEqual([
    'failed',
    false,
    ['done', 'done', 'failed'],
  ]);
  await expect(app.install({ greeting: 'hi' })).rejects.toThrow('roll it back first');
  await expect(app.do('reconfigure')).rejects.toThrow('Retry that, or roll it back');
  app.unset('sick');
  expect(await app.install()).toMatchObject({ state: 'installed', last: { attempt: 2 } });
  expect(app.starts()).toBe(1);
});

test('a viewer sees no free text, another project sees nothing, and a restricted server keeps its passwords', async () => {
  const viewer = await addPerson(fleet, 'viewer', { shop: 'viewer' });
  const maintainer = await addPerson(fleet, 'maintainer', { shop: 'maintainer' });
  const outsider = await addPerson(fleet, 'outsider', { default: 'admin' });
  await fleet.register('two');
  const edit = (server, body) => fleet.api(`/servers/${server}`, { method: 'PATCH', body });
  await edit('one', { projects: ['default', 'shop'] });
  const app = await new Probe(fleet, 'private', { person: maintainer, project: 'shop' }).publish({
    notes: 'Say {{greeting}}.',
  });
  const { id, last, passwords } = await app.install({ greeting: 'xoxb-123' });

  const seen = (await viewer.ask(`GET /installs/${id}`)).body;
  expect(seen).toMatchObject({ settings: { greeting: '***', layout: 'a' }, notes: 'Say ***.' });
  expect((await viewer.ask('GET /install-summary')).body).toMatchObject({
    installed: 1,
    recent: [{ id: last.id }],
  });
  expect(await viewer.status(`POST /installs/${id}/credentials`)).toBe(403);
  for (const path of [`/installs/${id}`, `/installs/${id}?project=default`, `/install-actions/${last.id}`])
    expect(await outsider.status(`GET ${path}`)).toBe(404);
  for (const path of ['/installs', '/install-actions', '/install-summary'])
    expect(JSON.stringify((await outsider.ask(`GET ${path}`)).body)).not.toContain('private');
  const rival = await new Probe(fleet, 'private').publish();
  await expect(rival.install({}, { on: 'one' })).rejects.toThrow(
    'Another project has an app named private on one',
  );
  await expect(fleet.api('/projects/shop', { method: 'DELETE', query: { force: true } })).rejects.toThrow(
    'has apps',
  );

  await edit('one', { adminsOnly: true });
  await edit('two', { projects: ['shop'] });
  await expect(app.ask(`POST /installs/${id}/credentials`)).rejects.toThrow('FORBIDDEN');
  await expect(app.forget()).rejects.toThrow('FORBIDDEN');
  expect((await app.show()).settings.greeting).toBe('***');
  const { body } = await maintainer.ask('POST /runs', {
    project: 'shop',
    on: 'two',
    command: 'true',
    secrets: [passwords[0].secret],
  });
  expect(body.error.code).toBe('NO_SUCH_SECRET');
  expect(await adminOf(fleet).status(`POST /installs/${id}/reconfigure`, {})).toBe(403);
});
