import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { HubClient } from '../../cli/client/hub-client.ts';
import type { AuditEntry } from '../../shared/api/identity.ts';
import type { Process } from '../support/process.ts';
import type { Tab } from '../support/tab.ts';
import { until } from '../support/until.ts';
import { sharedLab } from './support/fixtures.ts';
import type { Host } from './support/network.ts';
import { type Forwarding, SignInSite, type Terminal } from './support/sign-in-site.ts';
import { variants } from './support/variants.ts';

const PASSWORD = 'correct horse battery';
const FORWARDED_FOR = { 'X-Forwarded-For': '$proxy_add_x_forwarded_for' };
const FORGED_ADDRESS = '203.0.113.9';

const WAYS: { how: string; proxy: Forwarding }[] = [
  { how: 'behind nginx, which strips /ops', proxy: { headers: FORWARDED_FOR } },
  { how: 'directly', proxy: undefined },
  {
    how: 'behind nginx, which passes /ops and the host on',
    proxy: {
      passesPath: true,
      headers: { ...FORWARDED_FOR, Host: '$http_host', 'X-Forwarded-Proto': '$scheme' },
    },
  },
];

describe.for(variants(WAYS))('in Chromium, $how', ({ proxy }) => {
  let site: SignInSite;
  let terminalHost: Host;
  let tab: Tab;
  const lab = sharedLab(async (lab) => {
    site = await SignInSite.start(lab, proxy);
    terminalHost = await lab.network.addHost();
  });
  beforeAll(async () => {
    tab = await site.newTab();
  });
  afterAll(() => site?.close());

  afterEach(async () => {
    const errors = await tab.takeErrors();
    await tab.page.goto('about:blank');
    await tab.page.context().clearCookies();
    await tab.page.setExtraHTTPHeaders({});
    expect(errors, 'the console').toEqual([]);
  });

  const api = (route: string): string => `${lab.url}/api/v1${route}`;
  const audit = (query: Record<string, string>) => lab.client.list<AuditEntry>('/audit-logs', query);
  const signIn = (password = PASSWORD) => tab.submit('Sign in', { 'User name': 'ada', Password: password });

  async function inTheApp(): Promise<void> {
    await tab.page.getByRole('link', { name: 'Signed in as ada' }).waitFor();
    await tab.page.getByRole('banner').getByText('Live', { exact: true }).waitFor();
  }

  async function startSignedIn(): Promise<void> {
    await tab.page.goto(`${lab.url}/login`);
    await signIn();
    await inTheApp();
  }

  describe('the set-up link', () => {
    beforeEach(() => site.startNewHub());

    async function createAdmin(where: Tab, name: string, again = PASSWORD): Promise<void> {
      await where.page.getByLabel(/^Password, \d+ characters/).fill(PASSWORD);
      await where.submit('Create the admin', { 'User name': name, 'Password again': again });
    }

    test('makes the first admin, and works once', async () => {
      const link = await site.setupLink();
      expect(link).toContain(`${lab.url}/setup#`);
      const latecomer = await site.newTab();
      for (const { page } of [tab, latecomer]) await page.goto(link);

      await createAdmin(tab, 'ada');

      await inTheApp();
      expect(tab.page.url()).toBe(`${lab.url}/`);

      await createAdmin(latecomer, 'bob');
      expect(await latecomer.message('alert')).toContain('This hub has been set up already.');
      expect(await latecomer.takeErrors()).toEqual([`403 ${api('/auth/setup')}`]);
      await latecomer.page.reload();
      await latecomer.shows('Sign in');
      expect(await latecomer.takeErrors()).toEqual([]);
      expect(await lab.client.list('/users')).toMatchObject([{ username: 'ada', isAdmin: true }]);
    });

    test('makes nobody with two different passwords, or a wrong token', async () => {
      await tab.page.goto(`${await site.setupLink()}x`);

      await createAdmin(tab, 'ada', `${PASSWORD}!`);
      expect(await tab.message('alert')).toBe('The two passwords differ.');

      await createAdmin(tab, 'ada');
      expect(await tab.message('alert')).toContain('This set-up link is not valid.');
      expect(await tab.takeErrors()).toEqual([`403 ${api('/auth/setup')}`]);
      expect(await lab.client.list('/users')).toEqual([]);
    });
  });

  describe('with an admin', () => {
    beforeAll(async () => {
      await site.startNewHub();
      const token = new URL(await site.setupLink()).hash.slice(1);
      await lab.api('/auth/setup', { method: 'POST', body: { token, username: 'ada', password: PASSWORD } });
    });

    test('a wrong password shows its error, and the right one signs in', async () => {
      await tab.page.goto(lab.url);
      await tab.shows('Sign in');

      await signIn('not the password');

      expect(await tab.message('alert')).toBe('The user name or the password is wrong.');
      expect(await tab.takeErrors()).toEqual([`401 ${api('/auth/login')}`]);
      expect(await tab.page.context().cookies()).toEqual([]);

      await signIn();

      await inTheApp();
    });

    test("the cookies stay under the hub's path, and no script can learn a token", async () => {
      await startSignedIn();

      const cookies = (await tab.page.context().cookies()).sort((a, b) => a.name.localeCompare(b.name));
      const guarded = { httpOnly: true, secure: true, sameSite: 'Lax' };
      expect(cookies).toMatchObject([
        { name: 'drover_refresh', path: new URL(api('/auth/refresh')).pathname, ...guarded },
        { name: 'drover_session', path: new URL(lab.url).pathname, ...guarded },
      ]);
      const seen = await tab.page.evaluate(async (refresh) => {
        const answer = await (await fetch(refresh, { method: 'POST' })).json();
        const stored = localStorage.length + sessionStorage.length;
        return { cookie: document.cookie, stored, fields: Object.keys(answer).sort() };
      }, api('/auth/refresh'));
      expect(seen).toEqual({ cookie: '', stored: 0, fields: ['expiresIn', 'user'] });
    });

    test('a session whose access token no longer works is picked up without a password', async () => {
      await startSignedIn();
      // An open app would renew the session by itself.
      await tab.page.goto('about:blank');
      await lab.api('/encryption-key/rotate', { method: 'POST' });

      await tab.page.goto(`${lab.url}/device`, { waitUntil: 'commit' });

      await tab.shows('Sign in a terminal');
      expect(tab.page.url()).toBe(`${lab.url}/device`);
    });

    test('signing out ends the session, for a copy of its cookies too', async () => {
      await startSignedIn();
      const cookies = await tab.page.context().cookies();
      const token = cookies.find(({ name }) => name === 'drover_session')?.value ?? '';
      const copy = new HubClient(lab.client.address, token);
      expect(await copy.call('/auth/me')).toMatchObject({ name: 'ada' });

      await tab.submit('Sign out');

      await tab.shows('Sign in');
      // What the dashboard was still asking for may have been refused.
      expect((await tab.takeErrors()).filter((error) => !error.startsWith('401 '))).toEqual([]);
      expect(await tab.page.context().cookies()).toEqual([]);
      await expect(copy.call('/auth/me')).rejects.toMatchObject({ status: 401 });
      await tab.page.context().addCookies(cookies);
      await tab.page.goto(`${lab.url}/`);
      await tab.shows('Sign in');
      expect(await until(async () => (await tab.takeErrors()).join())).toBe(`401 ${api('/auth/refresh')}`);
    });

    describe('drover login, on a machine with no browser', () => {
      let drover: Terminal;
      beforeEach(() => {
        drover = site.newTerminal(terminalHost);
      });

      async function startLogin(): Promise<{ login: Process; link: string; code: string }> {
        const login = drover('login', lab.url, '--ca', site.caFile);
        const [, link = '', code = ''] = await login.printed(/open (\S+) and enter the code (\S+)\n/);
        return { login, link, code };
      }

      async function expectApproved(login: Process): Promise<void> {
        expect(await tab.message('status')).toBe(
          `The command line at ${terminalHost.address} is signed in as ada.`,
        );
        expect(await login.finished).toMatchObject({
          code: 0,
          stdout: `Signed in to ${lab.url} as ada: hub admin.\n`,
        });
        expect((await drover('whoami').finished).stdout).toMatch(/You:? +ada\n/);
      }

      test('is approved by typing its code, and by no other', async () => {
        await startSignedIn();
        const { login, link, code } = await startLogin();
        await tab.page.goto(link);

        await tab.submit('Sign it in', { Code: 'AAAA-AAAA' });

        expect(await tab.message('alert')).toContain('That code is wrong');
        expect(await tab.takeErrors()).toEqual([`404 ${api('/auth/device/approve')}`]);
        expect(login.isRunning).toBe(true);

        await tab.submit('Sign it in', { Code: code.toLowerCase() });

        await expectApproved(login);
      });

      test('leads a browser that is signed out through the sign-in, and back', async () => {
        const { login, link, code } = await startLogin();
        await tab.page.goto(link);

        await signIn();
        await tab.shows('Sign in a terminal');
        await tab.submit('Sign it in', { Code: code });

        await expectApproved(login);
      });
    });

    test("a page on another port can change nothing with the hub's cookies", async () => {
      await startSignedIn();
      const post = (route: string, init: RequestInit): Promise<unknown> =>
        tab.page.evaluate(
          ([url, init]) =>
            fetch(url, { method: 'POST', credentials: 'include', ...init }).then(
              ({ status }) => status,
              String,
            ),
          [api(route), init] as const,
        );
      const body = JSON.stringify({ name: 'shop' });
      const asJson = { body, headers: { 'content-type': 'application/json' } };
      await tab.page.goto(site.nginx.neighbourUrl);

      expect(await post('/projects', asJson), 'the browser asks first, and is not allowed').toMatch(
        /Failed to fetch/,
      );
      await post('/projects', { mode: 'no-cors', body });
      await post('/auth/refresh', { mode: 'no-cors' });
      await post('/auth/logout', { mode: 'no-cors', referrerPolicy: 'no-referrer' });
      await tab.page.setContent(
        `<form method="post" action="${api('/auth/logout')}"><button>Send</button></form>`,
      );
      await tab.submit('Send');
      await tab.page.waitForURL(api('/auth/logout'));

      // Without a cookie the refusal would be another, so the browser did send it each time.
      const refusals = (await audit({ outcome: 'refused' })).filter(
        ({ details }) => details.code === 'WRONG_ORIGIN',
      );
      expect(refusals.map(({ action }) => action).sort()).toEqual([
        'auth.logout',
        'auth.logout',
        'auth.refresh',
        'project.create',
      ]);
      expect(await lab.client.list('/projects')).toMatchObject([{ name: 'default' }]);
      await tab.takeErrors();
      await tab.page.goto(`${lab.url}/`);
      await inTheApp();
      expect(await post('/projects', asJson), "from the hub's own page").toBe(201);
    });

    test.for([
      { what: 'no header', headers: {} as Record<string, string> },
      { what: 'a forged X-Forwarded-For', headers: { 'X-Forwarded-For': `${FORGED_ADDRESS}, 127.0.0.1` } },
    ])("the audit log has the browser's address, when it sends $what", async ({ headers }) => {
      await tab.page.setExtraHTTPHeaders(headers);
      const before = await audit({ action: 'auth.login' });

      await startSignedIn();

      expect(await audit({ action: 'auth.login' })).toMatchObject([
        { actor: 'ada', outcome: 'ok', ip: site.browserHost.address },
        ...before,
      ]);
    });
  });
});
