import { existsSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sharedFleet } from '../support/fixtures.ts';
import { addPerson, adminOf, cliWithInput, MANY_SIGN_INS, Person } from '../support/people.ts';
import { until } from '../support/until.ts';

const team = {};
const fleet = sharedFleet(async (self) => {
  await self.startHub(MANY_SIGN_INS);
  team.operator = await addPerson(self, 'olga', { shop: 'operator' });
  team.maintainer = await addPerson(self, 'max', { shop: 'maintainer', default: 'maintainer' });
  team.web = await self.addAgent('web');
  await self.cli(['servers', 'provide', 'web', 'shop']);
});
const apply = (jobs, person = team.maintainer, project = 'shop') =>
  person.ask('POST /apply', { project, jobs });
const start = (person, body) => person.ask('POST /runs?wait=60&output=true', { project: 'shop', ...body });
const messageOf = async (answer) => (await answer).body.error?.message;

describe('an operator', () => {
  const YAML = `jobs:
  - name: greet
    script: |
      echo "$WHO $TIMES $LOUD"
    params:
      - {name: WHO, required: true, validation: '[\\w $()]+'}
      - {name: TIMES, type: number, default: 2.10}
      - {name: LOUD, type: boolean}
`;

  test('runs a saved job, whose parameters stay text', async () => {
    const windows = Buffer.from(`\ufeff${YAML.replaceAll('\n', '\r\n')}`, 'utf16le');
    const save = (input) => cliWithInput(fleet, ['apply', '-f', '-', '--project', 'shop'], input);
    expect((await save(windows)).stdout).toMatch(/greet +created +1/);
    expect((await save(YAML)).stdout).toMatch(/greet +unchanged +1/);
    expect((await save(YAML.replace('type: number', 'type: numbr'))).stderr).toMatch(
      /line 7: jobs.0.params.1.type.*Nothing was saved/,
    );
    const result = await team.operator.cli(
      'run',
      'greet',
      '--project',
      'shop',
      '-p',
      'WHO=$(id)',
      '-p',
      'LOUD=yes',
    );
    expect(result).toMatchObject({ code: 0, stdout: '$(id) 2.10 true\n' });
  });

  test.each([
    [{ params: {} }, 'WHO is required'],
    [{ params: { WHO: 'a; reboot' } }, 'WHO must match'],
    [{ params: { WHO: 'a\n;' } }, 'WHO must match'],
    [{ params: { WHO: 'a', TIMES: 'x[$(id)]' } }, 'TIMES must be a number'],
    [{ params: { WHO: 'a', PATH: '/tmp' } }, "PATH is not one of this job's"],
    [{ params: { WHO: 'a' }, on: 'all' }, 'takes the role maintainer'],
    [{ params: { WHO: 'a' }, env: { BASH_ENV: '/tmp/x' } }, 'env: It cannot be given with a job'],
    [{ params: { WHO: 'a' }, command: 'id' }, 'command: It cannot be given with a job'],
  ])('is refused %j', async (body, message) => {
    expect(await messageOf(start(team.operator, { job: 'greet', ...body }))).toContain(message);
  });

  test("repeats a job's run, but not an ad hoc one, nor a version that was withdrawn", async () => {
    await apply([{ name: 'versioned', script: 'echo one' }]);
    const [ofJob, adHoc, elsewhere] = await Promise.all(
      [{ job: 'versioned' }, { command: 'true' }, { job: 'versioned', on: 'web' }].map(
        async (body) => (await start(team.maintainer, body)).body,
      ),
    );
    expect(await team.operator.status(`POST /runs/${ofJob.id}/rerun`)).toBe(201);
    await team.maintainer.ask('DELETE /jobs/versioned?project=shop');
    await apply([{ name: 'versioned', script: 'echo two' }]);
    const again = await team.maintainer.ask(`POST /runs/${ofJob.id}/rerun?wait=60&output=true`);
    expect(again.body).toMatchObject({
      jobVersion: 1,
      createdBy: 'max',
      tasks: [{ output: { stdout: 'one\n' } }],
    });
    for (const { id } of [ofJob, adHoc, elsewhere])
      expect(await team.operator.status(`POST /runs/${id}/rerun`)).toBe(403);
  });

  test('is kept out by a job that narrows who may run it', async () => {
    await apply([{ name: 'narrow', script: 'true' }]);
    const { body: before } = await start(team.operator, { job: 'narrow' });
    await apply([
      { name: 'narrow', script: 'true', runBy: { role: 'maintainer' } },
      { name: 'hers', script: 'true', runBy: { users: ['Olga'] } },
    ]);
    expect(await messageOf(start(team.operator, { job: 'narrow' }))).toContain(
      'only with the role maintainer',
    );
    expect(await team.operator.status(`POST /runs/${before.id}/rerun`)).toBe(403);
    expect(await messageOf(start(team.maintainer, { job: 'hers' }))).toContain('only by olga');
    expect(
      (await start(await team.operator.key({ scopes: ['run:jobs'] }), { job: 'hers' })).body.status,
    ).toBe('completed');
  });

  test.for([
    ['LD_PRELOAD', 'decides which code runs'],
    ['PIP_INDEX_URL', 'decides which packages are installed'],
  ])('cannot be handed a parameter such as %s', async ([name, cause]) => {
    expect(
      await messageOf(
        apply([
          { name: 'ok', script: 'true' },
          { name: 'bad', script: 'true', params: [{ name }] },
        ]),
      ),
    ).toContain(cause);
    expect(await team.maintainer.status('GET /jobs/ok?project=shop')).toBe(404);
  });
});

describe('API keys', () => {
  test("never have more than their owner's present rights", async () => {
    const owner = await addPerson(fleet, 'owner', { shop: 'maintainer' });
    const created = await owner.cli('keys', 'create', 'ci', '--scope', 'access:admin', '--project', 'shop');
    expect(created.stdout).toMatch(/^sk_live_\S{43}\n$/);
    const key = new Person(fleet, created.stdout.trim());
    expect(await key.cli('run', '--', 'echo hi')).toMatchObject({ code: 0, stdout: 'hi\n' });
    expect(await key.status('GET /users')).toBe(403);
    expect(JSON.stringify((await owner.ask('GET /apikeys')).body)).not.toContain(key.token);
    await fleet.cli(['projects', 'grant', 'shop', 'owner', 'viewer']);
    expect((await key.cli('run', '--', 'true')).stderr).toContain('yours is viewer');
    await fleet.cli(['users', 'disable', 'owner']);
    expect(await messageOf(key.ask('GET /runs'))).toContain('has been disabled');
  });

  test('for testing can plan, and cannot run', async () => {
    const key = await team.maintainer.key({ scopes: ['write:*'], test: true });
    expect(key.token).toMatch(/^sk_test_/);
    expect((await start(key, { command: 'true', dryRun: true })).body.targets).toHaveLength(1);
    for (const dryRun of [undefined, false, 'true'])
      expect((await start(key, { command: 'true', dryRun })).status).toBe(403);
  });

  test("expire, and are out of other users' reach", async () => {
    const key = await team.maintainer.key({ ttl: '1s' });
    expect(await team.operator.status(`DELETE /apikeys/${key.id}`)).toBe(404);
    await until(async () => (await messageOf(key.ask('GET /runs')))?.includes('expired at'));
  });
});

test.each(['role', 'key', 'session', 'user'])(
  'taking away a %s ends open streams and waits',
  async (what) => {
    const user = await addPerson(fleet, `watcher-${what}`, { shop: 'viewer' });
    const watcher = what === 'key' ? await user.key({}) : user;
    const go = fleet.signal(what);
    const run = await fleet.submit({ project: 'shop', command: `echo before; ${go.awaited}; echo after` });
    const waiting = watcher.ask(`GET /runs/${run.id}?wait=120&output=true`);
    const follower = watcher.spawnCli('logs', run.id, '--follow');
    await follower.printed(/before/);
    if (what === 'role') await adminOf(fleet).ask('DELETE /projects/shop/members/watcher-role');
    if (what === 'key') await user.ask(`DELETE /apikeys/${watcher.id}`);
    if (what === 'session') await user.ask('POST /auth/logout');
    if (what === 'user') await adminOf(fleet).ask('DELETE /users/watcher-user');
    expect((await waiting).status).toBe(what === 'role' ? 404 : 401);
    go.send();
    expect(await follower.finished).toMatchObject({ code: 1, stdout: 'before\n' });
  },
);

describe('servers', () => {
  test("the hub's own serves hub admins only, until one opens it past a warning", async () => {
    const onLocal = (person, body = { command: 'true', on: 'local' }) =>
      start(person, { ...body, project: 'default' });
    expect(await messageOf(onLocal(team.maintainer))).toContain("can read the hub's keys");
    expect((await onLocal(team.maintainer, { command: 'true', on: 'all' })).status).toBe(403);
    expect(await team.maintainer.status('GET /servers/local')).toBe(404);
    expect((await onLocal(await adminOf(fleet).key({ scopes: ['write:*'] }))).status).toBe(403);
    await apply([{ name: 'planted', script: 'true', on: 'local' }], team.maintainer, 'default');
    expect((await onLocal(adminOf(fleet), { job: 'planted' })).status).toBe(403);

    expect((await fleet.cli(['servers', 'open', 'local'])).stderr).toMatch(
      /become a hub admin.*--accept-risk/,
    );
    expect((await fleet.cli(['servers', 'open', 'local', '--accept-risk'])).code).toBe(0);
    const { body: run } = await onLocal(team.maintainer);
    expect(run.status).toBe('completed');
    await fleet.cli(['servers', 'restrict', 'local']);
    expect(await adminOf(fleet).status(`POST /runs/${run.id}/rerun`)).toBe(403);
  });

  test('get work only from the projects that they provide for, also if it was queued before', async () => {
    expect(
      await messageOf(start(adminOf(fleet), { project: 'default', command: 'true', on: 'web' })),
    ).toContain('No server matches');
    await team.web.process.kill();
    await fleet.untilStatus('web', 'offline');
    const queued = await fleet.submit({ project: 'shop', command: `touch ${fleet.dir}/ran` });
    await fleet.cli(['servers', 'provide', 'web']);
    await team.web.start();
    expect((await fleet.ended(queued)).tasks).toMatchObject([
      { status: 'skipped', reason: expect.stringContaining('no longer provides') },
    ]);
    expect(existsSync(join(fleet.dir, 'ran'))).toBe(false);
    await fleet.cli(['servers', 'provide', 'web', 'shop']);
  });

  test('take their projects, and if it says so their labels, from the join token alone', async () => {
    const joiner = new Person(
      fleet,
      (await fleet.joinToken({ projects: ['shop'], labels: { role: 'cache' }, exactLabels: true })).token,
    );
    expect(await joiner.status('POST /agents', { name: 'new', labels: { env: 'prod' } })).toBe(403);
    await joiner.ask('POST /agents', { name: 'new', projects: ['default'] });
    expect(await fleet.server('new')).toMatchObject({ projects: ['shop'], labels: { role: 'cache' } });
    await fleet.api('/servers/new', { method: 'DELETE' });
  });

  test('enforce the user that they tie a project to', async () => {
    const { username } = userInfo();
    const tie = (pair) => fleet.cli(['agent', 'tie', pair, '--data', team.web.dataDir]);
    const reasonOf = async (body) => (await start(team.maintainer, { command: 'true', ...body })).body.reason;
    expect((await tie('shop=no-such-user')).stderr).toContain('There is no user');
    await tie(`shop=${username}`);
    expect([await reasonOf({}), await reasonOf({ user: 'daemon' })]).toEqual([
      null,
      expect.stringContaining(`only as the user ${username}`),
    ]);
    writeFileSync(join(team.web.dataDir, 'project-users.json'), '{"shop": ');
    expect(await reasonOf({})).toContain('project-users.json cannot be read');
    writeFileSync(join(team.web.dataDir, 'project-users.json'), '{}');
  });
});

test("a task's token is good for that task, can be refreshed, and dies with it", async () => {
  const [saved, go] = [fleet.signal('token'), fleet.signal('token-go')];
  const run = await fleet.submit({
    project: 'shop',
    command: `echo $DROVER_HUB_URL $DROVER_TASK_TOKEN | tee ${saved.path}; ${go.awaited}`,
  });
  const [url, token] = (await saved.received()).trim().split(' ');
  const refreshed = new Person(fleet, (await new Person(fleet, token).ask('POST /task/token')).body.token);
  expect((await refreshed.ask('GET /task')).body).toMatchObject({ id: run.tasks[0].id, status: 'running' });
  go.send();
  expect([url, await fleet.output(await fleet.ended(run))]).toEqual([fleet.url, `${fleet.url} ***\n`]);
  expect([await refreshed.status('GET /task'), await refreshed.status('POST /task/token')]).toEqual([
    401, 401,
  ]);
});

test("a project's successor of the same name inherits nothing", async () => {
  const old = await addPerson(fleet, 'old', { brief: 'admin' });
  const key = await old.key({ project: 'brief' });
  await fleet.cli(['servers', 'provide', 'web', 'shop', 'brief']);
  await old.ask('PUT /projects/brief/secrets/OLD', { value: 'old value' });
  await apply([{ name: 'old', script: 'true' }], old, 'brief');
  await start(old, { project: 'brief', job: 'old' });
  expect((await fleet.cli(['projects', 'delete', 'brief'])).stderr).toContain('--force');
  expect((await fleet.cli(['projects', 'delete', 'brief', '--force'])).code).toBe(0);

  const heir = await addPerson(fleet, 'heir', { brief: 'admin' });
  for (const path of ['/runs', '/jobs', '/secrets', '/servers'])
    expect((await heir.ask(`GET ${path}`)).body.items, path).toEqual([]);
  expect((await heir.ask('GET /audit-logs')).body.items.map(({ action }) => action)).toEqual([
    'member.grant',
  ]);
  expect([await old.status('GET /projects/brief/members'), await key.status('GET /runs')]).toEqual([
    403, 401,
  ]);
});

test('the audit log says who did what, when and from where, and is filtered and paged', async () => {
  const ivy = await addPerson(fleet, 'ivy', { shop: 'maintainer' });
  const since = new Date().toISOString();
  const { body: run } = await start(ivy, { command: 'echo audited' });
  await ivy.ask('PUT /projects/shop/secrets/AUDITED', { value: 'never logged' });
  await ivy.ask('GET /runs');
  await ivy.ask('DELETE /servers/web', undefined, { 'x-forwarded-for': '203.0.113.5' });
  await new Person(fleet).ask('POST /auth/login', { username: 'typed my password here', password: 'x' });

  const listed = async (...flags) => JSON.parse((await fleet.cli(['audit', '--json', ...flags])).stdout);
  const entries = await listed('--since', since);
  expect(entries).toMatchObject([
    { action: 'auth.login', outcome: 'refused', actor: null, target: null },
    { action: 'server.remove', outcome: 'refused', actor: 'ivy', target: 'web', ip: '127.0.0.1' },
    { action: 'secret.project.set', outcome: 'ok', project: 'shop', target: 'shop/AUDITED' },
    { action: 'run.create', outcome: 'ok', target: run.id, details: { command: 'echo audited', servers: 1 } },
  ]);
  expect(JSON.stringify(entries)).not.toMatch(/never logged|typed my/);
  expect(await listed('--actor', 'ivy', '--action', 'auth')).toMatchObject([
    { action: 'auth.login', outcome: 'ok' },
  ]);
  const first = await fleet.api('/audit-logs', { query: { since, limit: 3 } });
  expect([
    ...first.items,
    ...(await fleet.api('/audit-logs', { query: { since, cursor: first.nextCursor } })).items,
  ]).toEqual(entries);

  await fleet.cli(['users', 'disable', 'ivy']);
  await ivy.ask('GET /runs');
  expect((await listed('--actor', 'IVY'))[0]).toMatchObject({ action: 'run.list', outcome: 'refused' });
});
