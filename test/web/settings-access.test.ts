import { expect, test } from 'vitest';
import { SCOPES } from '../../shared/rights.ts';
import { addPerson, PASSWORD, Person, signIn } from '../support/people.ts';
import { inspect } from './support/inspect.ts';
import { MARKUP, rowOf } from './support/settings.ts';
import { sharedSite } from './support/site.ts';

const site = sharedSite();
const { fleet } = site;

test('an admin adds a user and a project, gives and takes a role, and deletes both', async () => {
  const tab = await site.open('/settings/users');
  const { page } = tab;
  await tab.submit('Add a user');
  await tab.submit('Add the user', { 'User name': 'max', Password: PASSWORD });
  await rowOf(tab, 'max').waitFor();
  const max = await signIn(fleet, 'max');

  await page.getByRole('link', { name: 'Projects', exact: true }).click();
  await tab.submit('New project');
  await tab.submit('Make the project', { Name: 'shop', Description: MARKUP });
  await tab.shows('shop');
  await page.getByText(MARKUP).waitFor();
  await tab.submit('Add a member');
  await page.getByLabel('Role', { exact: true }).selectOption('maintainer');
  await tab.submit('Give the role', { 'User name': 'max' });
  await rowOf(tab, 'maintainer').waitFor();
  await inspect(tab, 'settings-project');
  await tab.submit('Change the role of max');
  await page.getByLabel('Role', { exact: true }).selectOption('operator');
  await tab.submit('Give the role');
  await rowOf(tab, 'operator').waitFor();
  expect((await max.ask('GET /auth/me')).body.user.roles).toEqual({ shop: 'operator' });
  await tab.submit('Remove max');
  await tab.submit('Remove the member');
  await page.getByText('No members yet').waitFor();

  await fleet.api('/servers/local', { method: 'PATCH', body: { projects: ['default', 'shop'] } });
  await page.getByRole('navigation', { name: 'Settings' }).getByRole('link', { name: 'Projects' }).click();
  await rowOf(tab, MARKUP).waitFor();
  await inspect(tab, 'settings-projects');
  await page.getByRole('link', { name: 'Members of shop' }).click();
  await tab.submit('Delete the project');
  await page.getByText('1 server will stop working for it.').waitFor();
  tab.tolerate(/^404 .*\bshop\b/);
  await tab.submit('Delete it all');
  await tab.shows('Projects');
  await rowOf(tab, 'shop').waitFor({ state: 'detached' });

  await page.getByRole('link', { name: 'Users', exact: true }).click();
  await tab.submit('Change max');
  await page.getByLabel('Can sign in').uncheck();
  await inspect(tab, 'settings-user-dialog');
  await tab.submit('Save');
  await tab.submit('Change the user');
  await rowOf(tab, 'disabled').waitFor();
  expect(await max.status('GET /auth/me')).toBe(401);
  await inspect(tab, 'settings-users');
  await tab.submit('Delete max');
  await tab.submit('Delete the user');
  await rowOf(tab, 'max').waitFor({ state: 'detached' });
});

test('a user changes their password', async () => {
  await addPerson(fleet, 'pat', { default: 'operator' });
  const tab = await site.open('/settings', 'pat');
  await tab.page.getByText('default: operator').waitFor();
  await inspect(tab, 'settings-account');
  const password = 'another long password';
  const fields = { 'New password': password, 'New password again': password };

  await tab.submit('Change password');
  await tab.submit('Change it', { 'Present password': 'wrong', ...fields });
  expect(await tab.message('alert')).toContain('wrong');
  expect(await tab.takeErrors()).toEqual([expect.stringMatching(/^40\d .*\/auth\/password$/)]);
  await tab.submit('Change it', { 'Present password': PASSWORD });

  await tab.page.getByText('Your password is changed.').waitFor();
  expect(await (await signIn(fleet, 'pat', password)).status('GET /auth/me')).toBe(200);
});

test('a key is shown once, has the chosen scopes, and is revoked', async () => {
  const tab = await site.open('/settings/keys');
  const { page } = tab;
  await tab.submit('New key');
  expect(await page.getByRole('group', { name: 'Scopes' }).getByRole('checkbox').count()).toBe(SCOPES.length);
  await page.getByLabel(/^run:jobs/).check();
  await inspect(tab, 'settings-key-dialog');
  await tab.submit('Make the key', { Name: MARKUP, Lasts: '30d' });
  const key = await page.getByRole('figure', { name: 'the key' }).locator('pre').innerText();
  await tab.submit('Done');

  const holder = new Person(fleet, key);
  expect((await holder.ask('GET /auth/me')).body.scopes).toEqual(['read:*', 'run:jobs']);
  await rowOf(tab, MARKUP)
    .getByText(/^in (29|30)d/)
    .waitFor();
  expect(await page.content()).not.toContain(key);
  await inspect(tab, 'settings-keys');

  await tab.submit(`Revoke ${MARKUP}`);
  await tab.submit('Revoke the key');
  await rowOf(tab, MARKUP).getByText('revoked').waitFor();
  expect(await holder.status('GET /auth/me')).toBe(401);
  await tab.submit(`Delete ${MARKUP}`);
  await tab.submit('Delete the key');
  await page.getByText('No keys yet').waitFor();
});

test('a provider is added with the redirect URI that was shown, changed and removed', async () => {
  const tab = await site.open('/settings/sso');
  const { page } = tab;
  await tab.submit('Add a provider');
  await page.getByLabel('Type').selectOption('OpenID Connect');
  await page.getByLabel('Name', { exact: true }).fill('staff');
  const shown = await page.getByRole('figure').locator('pre').innerText();
  await inspect(tab, 'settings-sso-dialog');
  const client = { 'Client ID': 'drover', 'Client secret': 'hush-hush' };
  await tab.submit('Save the provider', { Issuer: `${fleet.url}/issuer`, ...client });
  await page.getByText('any address').waitFor();

  await tab.submit('Change staff');
  await tab.submit('Save the provider', { ...client, Domains: 'example.com, eu.example.com' });
  await page.getByRole('region', { name: 'staff' }).getByText('eu.example.com').waitFor();
  expect(await fleet.client.list('/sso-providers')).toMatchObject([
    { type: 'oidc', redirectUri: shown, domains: ['example.com', 'eu.example.com'] },
  ]);
  await inspect(tab, 'settings-sso');

  await tab.submit('Remove staff');
  await tab.submit('Remove the provider');
  await page.getByText('No provider yet').waitFor();
});

test('a viewer gets only their own sections, with nothing to change but their own', async () => {
  const tab = await site.open('/settings/users', 'vera');
  const { page } = tab;
  const sections = page.getByRole('navigation', { name: 'Settings' }).getByRole('link');

  await page.getByText('This is for hub admins').waitFor();
  expect(await sections.allInnerTexts()).toEqual([
    'Account',
    'API keys',
    'Secrets',
    'Alerts',
    'Projects',
    'API reference',
  ]);

  await sections.getByText('Alerts').click();
  await page.getByText('No alerts yet').waitFor();
  expect(await page.getByRole('button', { name: 'Add a channel' }).count()).toBe(0);
  await sections.getByText('Projects').click();
  await page.getByRole('link', { name: 'Members of default' }).click();
  await rowOf(tab, 'vera').waitFor();
  expect(await page.getByRole('main').getByRole('button').count()).toBe(0);
  await sections.getByText('Secrets').click();
  await tab.submit('Add a secret');
  expect(await page.getByLabel('For', { exact: true }).getByRole('option').allInnerTexts()).toEqual([
    'Only me',
  ]);
  await tab.submit('Save the secret', { Name: 'MINE', Value: 'only mine' });
  await rowOf(tab, 'For you').waitFor();
});
