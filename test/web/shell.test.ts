import { expect, test } from 'vitest';
import { PASSWORD } from '../support/people.ts';
import { PHONE } from '../support/tab.ts';
import { inspect } from './support/inspect.ts';
import { sharedSite } from './support/site.ts';

const site = sharedSite();
const { fleet } = site;

test('a deep link leads through the sign-in, and back', async () => {
  const tab = await site.newTab();
  const link = `${fleet.url}/servers?on=zone+in+%28a%2Cb%29%2Cweb-*`;
  await tab.page.goto(link);
  await inspect(tab, 'sign-in');

  await tab.submit('Sign in', { 'User name': 'ada', Password: PASSWORD });

  await tab.shows('Servers');
  expect(tab.page.url()).toBe(link);
});

test('the palette and the shortcuts reach views, servers and jobs without a mouse', async () => {
  await fleet.apply({ name: 'nightly-backup', script: 'true' });
  const tab = await site.open('/');
  const { page } = tab;

  await page.keyboard.press('Control+k');
  await page.keyboard.type('nightly');
  await page.getByRole('option', { name: /nightly-backup/, selected: true }).waitFor();
  await inspect(tab, 'palette');
  await page.keyboard.press('Enter');
  await page.waitForURL(`${fleet.url}/jobs/default/nightly-backup`);

  await page.keyboard.press('Control+k');
  await page.keyboard.type('terminal');
  await page.getByRole('option', { name: 'Terminal on local', selected: true }).waitFor();
  await page.keyboard.press('Enter');
  await page.getByRole('button', { name: 'Open terminal' }).waitFor();

  await page.keyboard.type('gh');
  await tab.shows('History');
  expect(await page.title()).toBe('History · Drover');
});

test('a lost connection shows, and what was missed arrives after it', async () => {
  const tab = await site.open('/settings');
  const notice = tab.page.getByText('Reconnecting to the hub.');

  await fleet.hub.kill();
  await notice.waitFor();
  await tab.page.getByRole('link', { name: 'Run', exact: true }).click();
  await fleet.startHub();
  await tab.page.getByLabel('Command', { exact: true }).waitFor();
  await fleet.api('/projects', { method: 'POST', body: { name: 'shop' } });

  await notice.waitFor({ state: 'detached' });
  await tab.page.getByLabel('Show project').selectOption('shop');
  await tab.page.getByRole('link', { name: 'History' }).click();
  await tab.page.waitForURL(`${fleet.url}/runs?project=shop`);
  await tab.page.getByLabel('Show project').selectOption('All projects');
  await tab.page.waitForURL(`${fleet.url}/runs`);
  tab.tolerate(/ERR_CONNECTION|ERR_EMPTY|ERR_SOCKET|WebSocket/);
});

test('an access token that has run out is renewed without a word', async () => {
  const tab = await site.open('/settings');

  await fleet.api('/encryption-key/rotate', { method: 'POST' });
  await fleet.api('/projects', { method: 'POST', body: { name: 'after-rotation' } });

  await tab.page.getByRole('option', { name: 'after-rotation' }).waitFor({ state: 'attached' });
  expect(tab.page.url()).toBe(`${fleet.url}/settings`);
  tab.tolerate(/^401 /);
});

test('a user who is disabled is sent to the sign-in', async () => {
  const tab = await site.open('/runs', 'vera');

  await fleet.api('/users/vera', { method: 'PATCH', body: { isActive: false } });

  await tab.shows('Sign in');
  tab.tolerate(/^401 |WebSocket/);
});

test('the theme that was chosen stays', async () => {
  const { page } = await site.open('/');
  const ground = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await ground();

  await page.getByRole('button', { name: 'Theme: system' }).click();
  await page.getByRole('button', { name: 'Theme: light' }).click();
  await page.reload();

  await page.getByRole('button', { name: 'Theme: dark' }).waitFor();
  expect(await ground()).not.toBe(light);
});

test('a mistyped address gets a page in a browser, and JSON elsewhere', async () => {
  const tab = await site.open('/history');

  await tab.shows('No such page');
  expect(await tab.takeErrors()).toEqual([`404 ${fleet.url}/history`]);
  expect(await (await tab.page.request.get(`${fleet.url}/history`)).json()).toMatchObject({
    error: { code: 'NOT_FOUND' },
  });
});

test('the form for a run is as it was after a reload and after Back, and blank when it is opened anew', async () => {
  const tab = await site.open('/run');
  const { page } = tab;
  const command = page.getByLabel('Command', { exact: true });
  await command.fill('echo half done');
  await page.getByLabel('Batch').fill('25%');

  await page.reload();
  expect(await command.inputValue()).toBe('echo half done');
  await page.getByRole('link', { name: 'Save as a job' }).click();
  await tab.shows('New job');
  await page.getByRole('textbox', { name: 'Script' }).getByText('half done').waitFor();
  await page.goBack();
  expect([await command.inputValue(), await page.getByLabel('Batch').inputValue()]).toEqual([
    'echo half done',
    '25%',
  ]);

  await page.getByRole('link', { name: 'Servers' }).click();
  await tab.shows('Servers');
  await page.getByRole('link', { name: 'Run', exact: true }).click();
  expect(await command.inputValue()).toBe('');
});

test('on a phone, the menu opens the views', async () => {
  const tab = await site.open('/settings/nothing/here');
  await tab.shows('No such page');
  await tab.page.setViewportSize(PHONE);

  await tab.submit('Menu');
  await tab.page.getByRole('link', { name: 'Jobs' }).click();

  await tab.shows('Jobs');
});

test('the page can run no script of its own making, and reach nothing but the hub', async () => {
  const tab = await site.open('/');
  const elsewhere = `http://localhost:${fleet.port}/livez`;

  const outcomes = await tab.page.evaluate(async (url) => {
    const attempt = async (work: () => unknown) =>
      Promise.resolve()
        .then(work)
        .then(
          () => 'allowed',
          () => 'refused',
        );
    return [
      await attempt(() => document.body.insertAdjacentHTML('beforeend', '<b>markup</b>')),
      await attempt(() => Object.assign(document.createElement('script'), { text: '0' })),
      await attempt(() => fetch(url, { mode: 'no-cors' })),
    ];
  }, elsewhere);

  expect(outcomes).toEqual(['refused', 'refused', 'refused']);
  expect((await tab.takeErrors()).join()).toContain('Content Security Policy');
});
