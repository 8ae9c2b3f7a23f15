import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { InstallAction } from '../../shared/api/installs.ts';
import type { Tab } from '../support/tab.ts';
import { addTemplate, appsFolder, install, scriptTemplate, startAppHub } from './support/apps.ts';
import { inspect } from './support/inspect.ts';
import { sharedSite } from './support/site.ts';

const site = sharedSite(startAppHub);
const { fleet } = site;

const PASSWORD = ` it's "$HOME" é `;
const SETTINGS = [
  { key: 'greeting', description: 'What it says first.', required: true },
  { key: 'workers', type: 'number', min: 1, max: 8, default: 2 },
  { key: 'isLoud', type: 'boolean', label: 'Loud' },
  { key: 'colour', type: 'choice', choices: ['red', 'green'], default: 'red', fixed: true },
  { key: 'token', type: 'password' },
  { key: 'adminPassword', type: 'password', generate: { bytes: 16, encoding: 'hex' }, reveal: true },
];

const fileOf = (name: string, server = 'web-1') => join(appsFolder(fleet, server), name, 'said');
const step = ({ page }: Tab, name: string) =>
  page.getByRole('list', { name: 'Steps', exact: true }).getByRole('listitem', { name, exact: true });
const answer = ({ page }: Tab, name: string) =>
  page.getByRole('dialog').getByRole('button', { name, exact: true }).click();
const actionsOf = async (name: string) =>
  (await fleet.api<{ items: InstallAction[] }>('/install-actions', { query: { name } })).items;

test('the wizard loses nothing, stores no password, installs once, and its progress survives a restart', async () => {
  const finish = fleet.signal('finish');
  const script = `echo '<b>unpacking</b>'; echo '[9/9] ✓ Health check: done'; ${finish.awaited}; echo unpacked
    echo 'Warning: No admin was made.'
    printf '%s|' "$APP_GREETING" "$APP_IS_LOUD" "$APP_COLOUR" "$APP_TOKEN" "$APP_ADMIN_PASSWORD" > said`;
  const more = { settings: SETTINGS, notes: 'Sign in as admin.', health: { command: 'echo healthy' } };
  await addTemplate(fleet, scriptTemplate('greeter', { script }, more));
  const tab = await site.open('/catalog/greeter/install');
  const { page } = tab;
  const token = page.getByLabel('Token', { exact: true });
  await page.getByText('Choose from a list').click();
  await page.getByRole('checkbox', { name: 'web-1' }).check();
  await page.getByLabel('Loud').selectOption('Yes');
  await page.getByLabel('Colour').selectOption('green');
  await tab.submit('Next', { Greeting: 'hello', Workers: '9', Token: PASSWORD });
  await page.getByText('It must be at most 8.').waitFor();
  await inspect(tab, 'apps-wizard');

  await tab.submit('Next', { Workers: '3' });
  await page.getByText('Nothing has been changed yet.').waitFor();
  expect(await page.getByRole('list', { name: 'Steps of the wizard' }).innerText()).not.toContain('TLS');
  const kept = await page.evaluate(() =>
    JSON.stringify([location, sessionStorage, localStorage, history.state]),
  );
  expect(kept).toContain('hello');
  expect(kept).not.toContain('HOME');
  await page.getByRole('link', { name: 'greeter' }).click();
  await tab.shows('greeter');
  await page.goBack();
  expect(await token.inputValue()).toBe(PASSWORD);
  await page.reload();
  await page.getByText('Passwords are not kept over a reload.').waitFor();
  expect(await token.inputValue()).toBe('');
  await tab.submit('Next', { Token: PASSWORD });
  await page.getByRole('button', { name: 'Install', exact: true }).dblclick();

  await step(tab, 'Install').getByText('<b>unpacking</b>').waitFor();
  await page.reload();
  await step(tab, 'Install').getByText('<b>unpacking</b>').waitFor();
  expect(await step(tab, 'Health check').innerText()).toContain('pending');
  await inspect(tab, 'apps-progress');
  tab.tolerate(/ERR_CONNECTION|ERR_EMPTY|ERR_SOCKET|WebSocket/);
  await fleet.hub.kill();
  finish.send();
  await fleet.startHub();
  await page.getByText('greeter 1.0 is installed on web-1.').waitFor();
  await page.getByText('Sign in as admin.').waitFor();
  await page.getByText('No admin was made.', { exact: true }).waitFor();
  await step(tab, 'Install').getByRole('button').click();
  await step(tab, 'Install').getByText('unpacked').waitFor();
  expect(await step(tab, 'Install').innerText()).not.toContain('healthy');

  await tab.submit('Reveal credentials');
  const generated = await page.getByRole('figure').innerText();
  expect(readFileSync(fileOf('greeter'), 'utf8')).toBe(`hello|true|green|${PASSWORD}|${generated.trim()}|`);
  expect(await actionsOf('greeter')).toHaveLength(1);
  await inspect(tab, 'apps-done');

  await page.getByRole('link', { name: 'Open the run' }).click();
  await page.getByRole('link', { name: 'See its steps' }).click();
  await tab.shows('Install greeter');
});

test('an app is reconfigured, upgraded, rolled back and uninstalled from its page', async () => {
  const data = fleet.signal('data');
  const script = 'test "$APP_GREETING" != bad; echo "$APP_GREETING $APP_VERSION $APP_TOKEN" > said';
  const method = { script, purge: `rm ${data.path}` };
  await addTemplate(fleet, scriptTemplate('wiki', method, { settings: SETTINGS }));
  await install(fleet, { template: 'wiki', on: 'web-1', settings: { greeting: 'hi', token: 'kept-token' } });
  data.send();
  const said = () => readFileSync(fileOf('wiki'), 'utf8');
  const tab = await site.open('/servers/web-1');
  const { page } = tab;
  const openApp = () => page.getByRole('link', { name: 'wiki', exact: true }).click();
  await openApp();
  await page.getByRole('link', { name: 'Reconfigure' }).click();
  expect(await page.getByLabel('Greeting').inputValue()).toBe('hi');
  expect(await page.getByLabel('Colour').isDisabled()).toBe(true);
  await tab.submit('Next', { Greeting: 'ho' });
  await tab.submit('Reconfigure');
  await page.getByText('wiki 1.0 is installed on web-1.').waitFor();
  expect(said()).toBe('ho 1.0 kept-token\n');

  await openApp();
  await page.getByRole('link', { name: 'Reconfigure', exact: true }).click();
  await tab.submit('Next', { Greeting: 'bad' });
  await tab.submit('Reconfigure');
  await page.getByText('On web-1, wiki is back to what it was before the change.').waitFor();
  await page.getByRole('link', { name: 'Change settings' }).waitFor();
  expect(await page.getByRole('button', { name: 'Roll back' }).count(), 'of the good change').toBe(0);
  await openApp();
  await tab.shows('wiki');
  await tab.submit('Roll back');
  await page.getByText('The change that failed is undone already.').waitFor();
  await answer(tab, 'Go back');

  const settings = [...SETTINGS, { key: 'motto', required: true }];
  await addTemplate(fleet, scriptTemplate('wiki', method, { settings, version: '2.0' }));
  await page.getByText('The catalogue has version 2.0.').waitFor();
  await inspect(tab, 'apps-install');
  await page.getByRole('link', { name: 'Upgrade' }).click();
  await tab.submit('Next', { Motto: 'onwards' });
  await tab.submit('Upgrade');
  await page.getByText('wiki 2.0 is installed on web-1.').waitFor();
  expect(said()).toBe('ho 2.0 kept-token\n');

  await tab.submit('Roll back');
  await answer(tab, 'Roll back');
  await page.getByText('wiki 1.0 is installed on web-1.').waitFor();

  await openApp();
  await tab.shows('wiki');
  await page.getByRole('main').getByRole('link', { name: 'wiki', exact: true }).click();
  await page.getByRole('link', { name: 'Install', exact: true }).click();
  await tab.submit('Next', { Servers: 'web-1', Greeting: 'twice', Motto: 'again' });
  await page.getByRole('link', { name: 'Open wiki on web-1' }).waitFor();
  expect(await page.getByRole('main').innerText()).toMatch(/Admin password\s+unchanged/);
  await page.getByRole('link', { name: 'Open wiki on web-1' }).click();
  await tab.submit('Uninstall');
  await inspect(tab, 'apps-uninstall');
  await answer(tab, 'Uninstall');
  await page.getByText('wiki has been removed from web-1.').waitFor();
  expect(existsSync(data.path)).toBe(true);
  await openApp();
  await page.getByRole('link', { name: 'Install again' }).click();
  expect(await page.getByLabel('Greeting').inputValue()).toBe('ho');
  await page.goBack();
  await tab.submit('Delete its data');
  await answer(tab, 'Uninstall and delete its data');
  await expect.poll(() => existsSync(data.path), { timeout: 30_000 }).toBe(false);
  tab.tolerate(/^404 .*\/installs\//);
});

test('on many servers each has its own outcome, and a failure says its cause and is retried', async () => {
  const mended = fleet.signal('mended');
  const script = `seq 600; case $PWD in *web-2*) [ -e ${mended.path} ] || { echo 'disk on fire' >&2; exit 3; }; esac`;
  await addTemplate(fleet, scriptTemplate('flaky', { script }));
  const tab = await site.open('/catalog/flaky/install?on=role%3Dweb');
  const { page } = tab;
  await tab.submit('Next');
  await page.getByLabel('The plan for').selectOption('web-2');
  await page.getByRole('list', { name: 'Plan for web-2' }).waitFor();
  await tab.submit('Install on 2 servers');
  await page.getByText('1 completed, 1 failed').waitFor();
  await page.getByText('flaky 1.0 is installed on web-1.').waitFor();

  await page.getByRole('link', { name: 'failed web-2' }).click();
  expect(await tab.message('alert')).toMatch(
    /disk on fire[\s\S]*None of its steps is left in place on web-2/,
  );
  await step(tab, 'Install')
    .getByRole('link', { name: /See 10\d earlier lines/ })
    .waitFor();
  await inspect(tab, 'apps-failed');
  await page.getByRole('link', { name: 'Change settings' }).click();
  expect(await page.getByRole('textbox', { name: 'Servers' }).inputValue()).toBe('web-2');
  await page.goBack();

  mended.send();
  await tab.submit('Retry');
  await answer(tab, 'Retry');
  await page.getByText('flaky 1.0 is installed on web-2.').waitFor();
});

test('a cancelled install leads on to its rollback, and a forgotten app stays on its server', async () => {
  const never = fleet.signal('never');
  const method = { script: `touch said; echo waiting; ${never.awaited}`, undo: 'rm -f said' };
  await addTemplate(fleet, scriptTemplate('slow', method));
  const tab = await site.open('/catalog/slow/install?on=web-1');
  const { page } = tab;
  await tab.submit('Next');
  await tab.submit('Install');
  await step(tab, 'Install').getByText('waiting').waitFor();
  await tab.submit('Cancel');
  await answer(tab, 'Cancel it');
  await step(tab, 'Install')
    .getByRole('button', { name: /cancelled/ })
    .waitFor();
  await page.getByRole('link', { name: 'Roll back' }).click();
  await page.getByText('slow has been removed from web-1.').waitFor();
  expect(existsSync(fileOf('slow'))).toBe(false);

  never.send();
  const { id } = await install(fleet, { template: 'slow', on: 'web-2' });
  await page.goto(`${fleet.url}/installs/${id}`);
  await tab.submit('Uninstall');
  await page.getByRole('radio', { name: 'Only forget it' }).check();
  await answer(tab, 'Forget it');
  await tab.shows('Installed apps');
  expect(await fleet.api('/installs', { query: { name: 'slow' } })).toMatchObject({ items: [] });
  expect(existsSync(fileOf('slow', 'web-2'))).toBe(true);
  tab.tolerate(/^404 .*\/installs\//);
});

test('a viewer sees the widget, the lists and the steps, and no controls', async () => {
  await addTemplate(fleet, scriptTemplate('seen', { script: 'true' }, { settings: SETTINGS }));
  const seen = { template: 'seen', on: 'web-1', settings: { greeting: 'hi' } };
  await Promise.all([install(fleet, seen), install(fleet, { ...seen, on: 'web-2', name: 'second' })]);
  const health = { command: 'echo not well; false', within: '1s' };
  await addTemplate(fleet, scriptTemplate('sick', { script: 'true', undo: 'true' }, { health }));
  const tab = await site.open('/', 'vera');
  const { page } = tab;
  const main = page.getByRole('main');
  const widget = page.getByRole('region', { name: 'Apps' });
  await widget.getByRole('link', { name: '0 failed' }).waitFor();
  await install(fleet, { template: 'sick', on: 'web-1', onFailure: 'keep' });
  await widget.getByRole('link', { name: 'Install sick on web-1' }).waitFor();
  expect(await widget.getByRole('listitem').count()).toBe(3);
  await inspect(tab, 'apps-dashboard');

  await widget.getByRole('link', { name: '1 failed' }).click();
  await page.getByRole('link', { name: 'sick', exact: true }).click();
  await tab.shows('sick');
  expect(await tab.message('alert')).toContain('It left these steps in place on web-1: Install.');
  expect(await main.getByRole('button').count()).toBe(0);
  await page.getByRole('link', { name: 'See its steps' }).click();
  await step(tab, 'Health check').getByText('failed').first().waitFor();
  expect(await main.getByRole('button', { name: /Retry|Roll back|Cancel/ }).count()).toBe(0);

  await page.getByRole('link', { name: 'History of apps' }).click();
  await page.getByRole('link', { name: 'Install seen on web-1' }).waitFor();
  await inspect(tab, 'apps-history');
  await page.getByRole('link', { name: 'Installed', exact: true }).click();
  await page.getByRole('link', { name: 'sick', exact: true }).waitFor();
  expect(await page.getByRole('row', { name: /^seen/ }).innerText()).not.toContain('upgrade');
  await inspect(tab, 'apps-installed');
  await page.getByRole('link', { name: 'seen', exact: true }).click();
  await page.getByText('In the secret store').waitFor();
  expect(await main.innerText()).not.toContain('The catalogue has');
  expect(await main.getByRole('button').count()).toBe(0);
  await page.getByRole('definition').getByRole('link', { name: 'seen' }).click();
  await page.getByRole('table', { name: 'Installed apps' }).waitFor();
  expect(await main.getByRole('link', { name: /^(Install|Edit)$/ }).count()).toBe(0);
  expect(await main.getByRole('button', { name: /Look for it|Remove/ }).count()).toBe(0);
  await page.goto(`${fleet.url}/catalog/seen/install`);
  await page.getByText('Installing apps takes the role maintainer.').waitFor();
});
