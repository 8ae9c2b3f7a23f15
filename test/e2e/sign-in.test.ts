import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { describe } from 'vitest';
import { test } from '../support/fixtures.ts';
import {
  addPerson,
  adminOf,
  cliWithInput,
  MANY_SIGN_INS,
  otherMachine,
  PASSWORD,
  Person,
  signIn,
} from '../support/people.ts';

const NO_AGENT = ['--no-agent', ...MANY_SIGN_INS];

describe.concurrent('signing in', () => {
  test('the first admin comes from the printed link, once', async ({ fleet, expect }) => {
    await fleet.startHub(NO_AGENT);
    const [, token] = await fleet.hub.printed(/\/setup#(\S+)/);
    const nobody = new Person(fleet);
    const setUp = (username, changes) =>
      nobody.ask('POST /auth/setup', { token, username, password: PASSWORD, ...changes });
    expect((await setUp('eve', { token: 'guess' })).status).toBe(403);
    expect((await setUp('ada', { password: 'short' })).body.error.message).toContain('10 characters');
    const answers = await Promise.all([setUp('ada'), setUp('bob')]);
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 403]);
    expect((await fleet.api('/users')).items).toMatchObject([{ isAdmin: true }]);
    expect((await nobody.ask('GET /auth/setup-status')).body).toEqual({
      setupRequired: false,
      hasUsers: true,
    });
    await fleet.hub.kill();
    await fleet.startHub();
    expect(fleet.hub.stdout).not.toContain('/setup');
  });

  test('by password from the CLI, which refreshes by itself, and logs out for good', async ({
    fleet,
    expect,
  }) => {
    await fleet.startHub(NO_AGENT);
    await cliWithInput(fleet, ['users', 'add', 'Ada'], 'grüße an alle\r\n');
    const env = otherMachine(fleet, 'laptop');
    const login = (name, input) => cliWithInput(fleet, ['login', fleet.url, '--username', name], input, env);
    expect((await login('ada', 'wrong password')).stderr).toBe(
      (await login('unknown', 'wrong password')).stderr,
    );
    expect((await login('ADA', 'grüße an alle'.normalize('NFD'))).stdout).toContain(
      'as ada: no role in any project',
    );

    const path = join(env.HOME, '.drover', 'login.json');
    const saved = () => JSON.parse(readFileSync(path, 'utf8'));
    const first = saved();
    expect(statSync(path).mode & 0o777).toBe(0o600);
    writeFileSync(path, JSON.stringify({ ...first, token: 'stale' }));
    const together = await Promise.all([1, 2, 3].map(() => fleet.cli(['whoami'], { env })));
    expect(together.map(({ stdout }) => /You +(\w+)/.exec(stdout)?.[1])).toEqual(['ada', 'ada', 'ada']);
    const { token, refreshToken } = saved();
    expect(refreshToken).not.toBe(first.refreshToken);

    expect((await fleet.cli(['logout'], { env })).code).toBe(0);
    for (const old of [first.token, token])
      expect(await new Person(fleet, old).status('GET /auth/me')).toBe(401);
    expect(await new Person(fleet).status('POST /auth/refresh', { refreshToken })).toBe(401);
  });

  test('on a machine with no browser, by a code that works once', async ({ fleet, expect }) => {
    await fleet.startHub(NO_AGENT);
    const ada = await addPerson(fleet, 'ada', { default: 'viewer' });
    const env = otherMachine(fleet, 'server');
    const login = fleet.spawnCli(['login', fleet.url], { env });
    const [, code] = await login.printed(/\/device and enter the code (\S+)/);
    expect(await ada.status('POST /auth/device/approve', { userCode: 'BBBB-BBBB' })).toBe(404);
    expect(await ada.status('POST /auth/device/approve', { userCode: ` ${code.toLowerCase()}` })).toBe(200);
    expect((await login.finished).stdout).toContain('as ada: default=viewer');
    expect(await ada.status('POST /auth/device/approve', { userCode: code })).toBe(404);
    expect(JSON.parse((await fleet.cli(['projects', '--json'], { env })).stdout)).toMatchObject([
      { name: 'default', role: 'viewer' },
    ]);
  });

  test("a browser's cookies are HttpOnly, and count only from the hub's own pages", async ({
    fleet,
    expect,
  }) => {
    await fleet.startHub([...NO_AGENT, '--public-url', 'https://example.com/ops']);
    await addPerson(fleet, 'ada', 'hub admin');
    const browser = new Person(fleet);
    const login = (origin) =>
      browser.ask('POST /auth/login', { username: 'ada', password: PASSWORD, cookie: true }, { origin });
    expect((await login('https://evil.example')).status).toBe(403);
    const { body, headers } = await login('https://example.com');
    expect(Object.keys(body).sort()).toEqual(['expiresIn', 'user']);
    expect(headers.getSetCookie()).toEqual([
      expect.stringMatching(/^drover_session=.*; Path=\/ops; HttpOnly; Secure; SameSite=Lax$/),
      expect.stringMatching(/^drover_refresh=.*; Path=\/ops\/api\/v1\/auth\/refresh; HttpOnly; Secure/),
    ]);

    const cookie = headers
      .getSetCookie()
      .map((line) => line.split(';')[0])
      .join('; ');
    const from = (origin) => ({ cookie, ...(origin && { origin }) });
    for (const origin of [
      undefined,
      'null',
      'https://evil.example',
      'https://example.com:8443',
      'http://example.com',
    ]) {
      expect(await browser.status('POST /projects', { name: 'x' }, from(origin)), origin).toBe(403);
      expect(await browser.status('POST /auth/refresh', undefined, from(origin)), origin).toBe(403);
    }
    expect([
      await browser.status('GET /users', undefined, from()),
      await browser.status('GET /users', undefined, from('https://evil.example')),
    ]).toEqual([200, 403]);
    expect(await browser.status('POST /projects', { name: 'x' }, from('https://example.com'))).toBe(201);
    expect(
      (
        await browser.ask('POST /auth/refresh', undefined, from('https://example.com'))
      ).headers.getSetCookie(),
    ).toHaveLength(2);

    const page = await (await fetch(`${fleet.url}/ops/login?next=//evil.example"><b>`)).text();
    expect([page.includes('data-next="/ops/"'), page.includes('<b>')]).toEqual([true, false]);
  });

  test("a new password, one's own or from the hub's command line, ends the other sessions", async ({
    fleet,
    expect,
  }) => {
    await fleet.startHub(NO_AGENT);
    const [here, there] = [await addPerson(fleet, 'ada'), await signIn(fleet, 'ada')];
    expect(
      await here.status('POST /auth/password', { currentPassword: 'a guess', password: 'a second password' }),
    ).toBe(403);
    await cliWithInput(fleet, ['password'], `${PASSWORD}\na second password\n`, { DROVER_TOKEN: here.token });
    expect([await here.status('GET /auth/me'), await there.status('GET /auth/me')]).toEqual([200, 401]);

    expect((await cliWithInput(fleet, ['hub', 'reset-password', 'ada'], 'a third password\n')).code).toBe(0);
    expect(await here.status('GET /auth/me')).toBe(401);
    await fleet.hub.kill();
    expect((await cliWithInput(fleet, ['hub', 'reset-password', 'ada'], 'a fourth password')).code).toBe(0);
    await fleet.startHub();
    await expect(signIn(fleet, 'ada', 'a third password')).rejects.toThrow('is wrong');
    await signIn(fleet, 'ada', 'a fourth password');
    expect((await fleet.api('/audit-logs', { query: { action: 'user.resetPassword' } })).items).toHaveLength(
      2,
    );
  });

  test('--dev-auth works on loopback only, and leaves no way in behind', async ({ fleet, expect }) => {
    for (const flags of [
      ['--listen', '0.0.0.0:0'],
      ['--public-url', 'https://example.com'],
      ['--trust-proxy', '127.0.0.1'],
    ]) {
      expect((await fleet.cli(['hub', '--dev-auth', '--listen', '127.0.0.1:0', ...flags])).stderr).toContain(
        'only on loopback',
      );
    }
    await fleet.startHub(['--no-agent', '--dev-auth']);
    const nobody = new Person(fleet);
    const developer = new Person(fleet, (await nobody.ask('POST /auth/dev')).body.token);
    const key = await developer.key({ scopes: ['access:admin'] });
    expect(await key.status('GET /users')).toBe(200);
    expect(await nobody.status('POST /auth/dev', {}, { 'x-forwarded-for': '203.0.113.5' })).toBe(403);
    const rebound = await new Promise((resolve) =>
      request(
        `${fleet.url}/api/v1/auth/dev`,
        { method: 'POST', headers: { host: 'evil.example' } },
        resolve,
      ).end(),
    );
    expect(rebound.resume().statusCode).toBe(403);

    await fleet.hub.kill();
    await fleet.startHub(['--no-agent']);
    expect([
      await nobody.status('POST /auth/dev'),
      await developer.status('GET /users'),
      await key.status('GET /users'),
    ]).toEqual([403, 401, 401]);
  });
});

describe.concurrent('rate limits', () => {
  const statuses = async (count, attempt) => {
    const seen = [];
    for (let index = 0; index < count; index++) seen.push(await attempt(index));
    return seen;
  };
  const then429 = (count, status) => [...Array(count).fill(status), 429];

  test('are strict on sign-in, whatever address a stranger claims', async ({ fleet, expect }) => {
    await fleet.startHub(['--no-agent']);
    const guess = (index) =>
      new Person(fleet).ask(
        'POST /auth/setup',
        { token: 'x', username: 'a', password: PASSWORD },
        { 'x-forwarded-for': `203.0.113.${index}` },
      );
    expect(await statuses(11, async (index) => (await guess(index)).status)).toEqual(then429(10, 403));
    const { status, headers, body } = await new Person(fleet).ask('POST /auth/login', {
      username: 'a',
      password: 'b',
    });
    expect([
      status,
      body.error.code,
      headers.get('x-ratelimit-limit'),
      headers.get('x-ratelimit-remaining'),
    ]).toEqual([429, 'RATE_LIMIT_EXCEEDED', '10', '0']);
    expect(Number(headers.get('retry-after'))).toBeGreaterThan(0);
    expect((await fleet.api('/audit-logs', { query: { outcome: 'refused' } })).items).toHaveLength(11);
  });

  test('are strict on bad join tokens, and a good one still joins', async ({ fleet, expect }) => {
    await fleet.startHub(['--no-agent']);
    const join = (token, name) => new Person(fleet, token).status('POST /agents', { name });
    expect(await statuses(11, () => join('drj_guess', 'x'))).toEqual(then429(10, 401));
    const { token } = await fleet.joinToken({ uses: 20 });
    expect(await statuses(20, (index) => join(token, `s${index}`))).toEqual(Array(20).fill(201));
  });

  test('count for each identity, and behind a named proxy for each client', async ({ fleet, expect }) => {
    await fleet.startHub([
      '--no-agent',
      '--rate-limit',
      '5',
      '--sign-in-limit',
      '1',
      '--trust-proxy',
      '127.0.0.0/8',
    ]);
    const key = await adminOf(fleet).key({});
    expect(await statuses(6, () => key.status('GET /runs'))).toEqual(then429(5, 200));
    expect((await adminOf(fleet).ask('GET /runs')).headers.get('x-ratelimit-remaining')).toBe('3');
    const from = (address) =>
      new Person(fleet).status('POST /auth/device', undefined, { 'x-forwarded-for': `9.9.9.9, ${address}` });
    expect([await from('203.0.113.1'), await from('203.0.113.1'), await from('203.0.113.2')]).toEqual([
      201, 429, 201,
    ]);
    expect((await fleet.api('/audit-logs')).items[0].ip).toBe('203.0.113.2');
  });
});
