import { once } from 'node:events';
import { createServer } from 'node:http';
import Provider from 'oidc-provider';
import { afterAll, expect, test } from 'vitest';
import { sharedFleet } from '../support/fixtures.ts';
import { adminOf, cliWithInput, MANY_SIGN_INS, PASSWORD } from '../support/people.ts';
import { gitHub } from '../support/stand-ins.ts';

const SECRET = 'a client secret with: odd/characters';
const ACCOUNTS = {
  ada: { email: 'Ada@Work.Example', email_verified: true },
  unverified: { email: 'eve@work.example', email_verified: false },
  outside: { email: 'eve@sub.work.example', email_verified: true },
  successor: { email: 'ada@work.example', email_verified: true },
  invited: { email: 'grace@work.example', email_verified: true },
  lookalike: { email: 'local@work.example', email_verified: true },
};

const server = createServer();
afterAll(() => void server.close());
const fleet = sharedFleet(async (self) => {
  await self.startHub(['--no-agent', ...MANY_SIGN_INS]);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const issuer = `http://127.0.0.1:${server.address().port}`;
  const flags = ['--issuer', issuer, '--client-id', 'drover', '--domain', 'WORK.example', '--json'];
  const { redirectUri } = JSON.parse(
    (await cliWithInput(self, ['sso', 'set', 'staff', ...flags], `${SECRET}\n`)).stdout,
  );
  const provider = new Provider(issuer, {
    clients: [{ client_id: 'drover', client_secret: SECRET, redirect_uris: [redirectUri] }],
    pkce: { required: () => true },
    claims: { email: ['email', 'email_verified'] },
    findAccount: (_, accountId) => ({
      accountId,
      claims: () => ({ sub: accountId, ...ACCOUNTS[accountId] }),
    }),
  });
  server.on('request', provider.callback());
});

/** Keeps cookies, follows redirects, and fills in the provider's own forms. */
class Browser {
  cookies = new Map();

  async load(url, body) {
    const cookie = [...this.cookies].map((pair) => pair.join('=')).join('; ');
    const response = await fetch(url, {
      method: body ? 'POST' : 'GET',
      body,
      redirect: 'manual',
      headers: { cookie },
    });
    for (const line of response.headers.getSetCookie())
      this.cookies.set(...line.split(';')[0].split(/=(.*)/, 2));
    const location = response.headers.get('location');
    return {
      url,
      status: response.status,
      text: await response.text(),
      next: location && new URL(location, url).href,
    };
  }

  /** The address at the hub that the provider sends it back to. */
  async wayBack(name, login, query = '') {
    let page = await this.load(`${fleet.url}/api/v1/auth/sso/${name}${query}`);
    while (!page.next?.startsWith(fleet.url)) {
      const prompt = /name="prompt" value="(\w+)"/.exec(page.text)?.[1];
      if (!page.next && !prompt) throw new Error(page.text);
      page = await (page.next
        ? this.load(page.next)
        : this.load(page.url, new URLSearchParams({ prompt, login, password: 'any' })));
    }
    return page.next;
  }

  async signIn(name, login, query) {
    return this.load(await this.wayBack(name, login, query));
  }

  async me() {
    return JSON.parse((await this.load(`${fleet.url}/api/v1/auth/me`)).text).user;
  }
}

test('a verified address in an authorised domain signs in, with no rights until given some', async () => {
  const browser = new Browser();
  expect((await browser.signIn('staff', 'ada', '?next=/device')).next).toBe(`${fleet.url}/device`);
  expect(await browser.me()).toMatchObject({ username: 'ada@work.example', isAdmin: false, roles: {} });
  await fleet.cli(['projects', 'grant', 'default', 'ada@work.example', 'viewer']);

  const later = new Browser();
  expect((await later.signIn('staff', 'ada', '?next=https://evil.example')).next).toBe(`${fleet.url}/`);
  expect((await later.me()).roles).toEqual({ default: 'viewer' });
  expect((await fleet.api('/audit-logs', { query: { action: 'auth.login.sso' } })).items[0]).toMatchObject({
    actor: 'ada@work.example',
    outcome: 'ok',
  });
});

test.each([
  ['unverified', 'no verified e-mail address'],
  ['outside', 'not in a domain that may sign in'],
  ['successor', 'belongs to a user who signs in another way'],
  ['lookalike', 'belongs to a user who signs in another way'],
])('%s is refused', async (login, message) => {
  await adminOf(fleet).ask('POST /users', {
    username: 'local',
    email: 'local@work.example',
    password: PASSWORD,
    isAdmin: true,
  });
  const browser = new Browser();
  expect(await browser.signIn('staff', login)).toMatchObject({
    status: 403,
    text: expect.stringContaining(message),
  });
  expect(await browser.me()).toBeUndefined();
  expect((await fleet.api('/audit-logs', { query: { action: 'auth.login.sso' } })).items[0].outcome).toBe(
    'refused',
  );
});

test('a user that an admin made for an address is claimed by its first sign-in', async () => {
  await fleet.cli(['users', 'add', 'grace', '--sso', 'grace@work.example', '--admin']);
  const browser = new Browser();
  await browser.signIn('staff', 'invited');
  expect(await browser.me()).toMatchObject({ username: 'grace', isAdmin: true });
  await fleet.cli(['users', 'disable', 'grace']);
  expect((await new Browser().signIn('staff', 'invited')).text).toContain('has been disabled');
});

test('the way back works only in the browser that set out', async () => {
  const [attacker, victim] = [new Browser(), new Browser()];
  const planted = await attacker.wayBack('staff', 'ada');
  expect((await victim.load(planted)).text).toContain('not started in this browser');
  await victim.load(`${fleet.url}/api/v1/auth/sso/staff`);
  expect((await victim.load(planted)).status).toBe(403);
  expect(await victim.me()).toBeUndefined();
});

test("GitHub's verified addresses count, and removing a provider ends its sessions", async () => {
  const issuer = await gitHub(SECRET, [
    { email: 'octo@home.example', primary: true, verified: true },
    { email: 'boss@work.example', primary: false, verified: false },
    { email: 'octo@work.example', primary: false, verified: true },
  ]);
  await cliWithInput(
    fleet,
    ['sso', 'set', 'github', '--issuer', issuer, '--client-id', 'id', '--domain', 'work.example'],
    SECRET,
  );
  expect((await fleet.cli(['sso', '--json'])).stdout).not.toContain('odd/characters');
  const browser = new Browser();
  await browser.signIn('github');
  expect((await browser.me()).username).toBe('octo@work.example');
  await fleet.cli(['sso', 'remove', 'github']);
  expect(await browser.me()).toBeUndefined();
});
