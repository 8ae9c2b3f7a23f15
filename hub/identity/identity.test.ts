import { randomBytes } from 'node:crypto';
import { describe, expect, test, vi } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../shared/units.ts';
import { Trail } from '../audit/audit-log.ts';
import { migrate } from '../db/migrate.ts';
import { SecretBox } from '../db/secret-box.ts';
import { openSqlite } from '../db/sqlite.ts';
import { errorResponse } from '../http/errors.ts';
import { createRouter } from '../http/routing.ts';
import { admit, authenticate, findPolicy } from './gate.ts';
import { createIdentity } from './services.ts';
import { admittedEmail } from './sso/admission.ts';
import { insertUser } from './users.ts';

async function start() {
  const db = openSqlite(':memory:');
  await migrate(db);
  const box = new SecretBox([randomBytes(32)]);
  const identity = createIdentity(
    { db, box, adminToken: 'admin', hubUrl: '' },
    { devAuth: false, rates: { signIn: 9, caller: 9 } },
  );
  return { db, box, ...identity, user: await insertUser(db, { username: 'ada' }) };
}

test('a route that declares no access is refused, even to an admin', async () => {
  const parts = await start();
  const app = createRouter();
  app.use((c, next) => {
    c.set('trail', new Trail());
    return next();
  });
  app.use(findPolicy(app), authenticate(parts), admit(parts));
  app.onError((error, c) => errorResponse(c, error));
  app.get('/plain', (c) => c.text('open'));
  app.all('/any', (c) => c.text('open'));
  app.openapi({ method: 'get', path: '/described', responses: {} }, (c) => c.text('open'));
  for (const path of ['/plain', '/any', '/described']) {
    expect((await app.request(path, { headers: { authorization: 'Bearer admin' } })).status, path).toBe(403);
  }
});

describe('sessions', () => {
  test('a refresh token that returns after its successor ends the session', async () => {
    const { sessions, user } = await start();
    const first = await sessions.open(user, 'password');
    const second = await sessions.refresh(first.refreshToken);
    expect(await sessions.refresh(first.refreshToken)).toMatchObject({
      token: expect.any(String),
      refreshToken: undefined,
    });
    await expect(sessions.refresh(first.refreshToken, Date.now() + 2 * MINUTE)).rejects.toThrow('has ended');
    await expect(sessions.refresh(second.refreshToken)).rejects.toThrow('has ended');
  });

  test('last 14 idle days, and 90 at most', async () => {
    const { sessions, user } = await start();
    await expect(
      sessions.refresh((await sessions.open(user, 'password')).refreshToken, Date.now() + 15 * DAY),
    ).rejects.toThrow('has ended');
    let { refreshToken } = await sessions.open(user, 'password');
    for (let day = 11; day < 90; day += 11)
      ({ refreshToken } = await sessions.refresh(refreshToken, Date.now() + day * DAY));
    await expect(sessions.refresh(refreshToken, Date.now() + 91 * DAY)).rejects.toThrow('has ended');
  });

  test('an access token lasts an hour, and only with its signature', async ({ onTestFinished }) => {
    const { sessions, user } = await start();
    const { token } = await sessions.open(user, 'password');
    const unsigned = `${Buffer.from('{"alg":"none"}').toString('base64url')}.${token.split('.')[1]}.`;
    await expect(sessions.verify(unsigned)).rejects.toThrow('not valid');
    await expect((await start()).sessions.verify(token)).rejects.toThrow('not valid');
    vi.setSystemTime(Date.now() + HOUR + MINUTE);
    onTestFinished(() => vi.useRealTimers());
    await expect(sessions.verify(token)).rejects.toThrow('expired');
  });
});

test("a task's token names one task, lasts an hour, and survives a new key", async () => {
  const { taskTokens, box } = await start();
  const token = taskTokens.issue('run-1');
  box.sealWith(randomBytes(32));
  expect(taskTokens.verify(token)).toBe('run-1');
  expect(() => taskTokens.verify(token.replace('run-1', 'run-2'))).toThrow("task's own token");
  expect(() => taskTokens.verify(token, Date.now() + HOUR)).toThrow('expired');
});

test('a sealed value opens only in its own row', async () => {
  const { box } = await start();
  expect(box.open(box.seal('value', 'row 1'), 'row 1')).toBe('value');
  expect(() => box.open(box.seal('value', 'row 1'), 'row 2')).toThrow();
});

describe('authorised domains', () => {
  const admit = (emails, type = 'oidc', hostedDomain = undefined) =>
    admittedEmail({ type, domains: ['work.example'] }, { emails, hostedDomain });

  test('match in any letter case', () =>
    expect(admit(['a@home.example', 'Ada@WORK.Example'])).toBe('ada@work.example'));

  test.each([
    'a@sub.work.example',
    'a@work.example.evil.example',
    'a@mywork.example',
    'a@evil.example@work.example',
    'a@wor\u212a.example',
    'work.example',
  ])('do not match %s', (email) => expect(() => admit([email])).toThrow('not in a domain'));

  test('take no private Google account', () => {
    expect(() => admit(['a@work.example'], 'google')).toThrow('private Google account');
    expect(admit(['a@work.example'], 'google', 'work.example')).toBe('a@work.example');
  });
});
