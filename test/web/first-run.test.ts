import { expect, test } from 'vitest';
import { MANY_SIGN_INS, otherMachine, PASSWORD } from '../support/people.ts';
import type { Tab } from '../support/tab.ts';
import { inspect } from './support/inspect.ts';
import { sharedSite } from './support/site.ts';

const site = sharedSite(({ fleet }) => fleet.startHub(MANY_SIGN_INS));
const { fleet } = site;

function lookOf({ page }: Tab): Promise<string[]> {
  return page.evaluate(() => {
    const body = getComputedStyle(document.body);
    const mark = getComputedStyle(document.querySelector('svg') as Element);
    return [body.backgroundColor, body.color, body.font, mark.backgroundColor, mark.color, mark.width];
  });
}

test('the printed link makes the admin, who signs out, signs in again, and signs in a terminal', async () => {
  const [link = ''] = await fleet.hub.printed(/http\S+\/setup#\S+(?=\n)/);
  const tab = await site.newTab();
  const { page } = tab;
  await page.goto(fleet.url);
  await page.getByText('This hub has no admin yet.').waitFor();

  await page.goto(link);
  await page.getByLabel(/^Password, \d+ characters/).fill(PASSWORD);
  await tab.submit('Create the admin', { 'User name': 'ada', 'Password again': 'something else' });
  expect(await tab.message('alert')).toBe('The two passwords differ.');
  await inspect(tab, 'set-up');
  await tab.submit('Create the admin', { 'Password again': PASSWORD });

  await tab.shows('Dashboard');
  await page.getByRole('link', { name: 'Signed in as ada' }).click();
  await page.getByText('hub admin', { exact: true }).waitFor();
  await tab.submit('Dark');
  const inTheApp = await lookOf(tab);

  tab.tolerate(/^401 (?!.*\/auth\/login$)/);
  await tab.submit('Sign out');
  await tab.shows('Sign in');
  expect(await lookOf(tab), 'the look, in the chosen theme').toEqual(inTheApp);
  const button = page.getByRole('button', { name: 'Sign in' });
  expect(inTheApp).toContain(await button.evaluate((node) => getComputedStyle(node).backgroundColor));
  await page.evaluate(() => localStorage.clear());
  await page.goto(link);
  await tab.shows('Sign in');
  expect(await lookOf(tab)).not.toEqual(inTheApp);

  await tab.submit('Sign in', { 'User name': 'ada', Password: 'not the password' });
  expect(await tab.message('alert')).toBe('The user name or the password is wrong.');
  expect(await tab.takeErrors()).toEqual([`401 ${fleet.url}/api/v1/auth/login`]);
  await inspect(tab, 'sign-in-refused');
  await tab.submit('Sign in', { Password: PASSWORD });
  await page.getByRole('link', { name: 'Signed in as ada' }).click();

  const login = fleet.spawnCli(['login', fleet.url], { env: otherMachine(fleet, 'laptop') });
  const [, code = ''] = await login.printed(/enter the code (\S+)\n/);
  await page.getByRole('link', { name: 'Enter the code' }).click();
  await tab.shows('Sign in a terminal');
  await page.getByLabel('Code', { exact: true }).fill(code);
  await inspect(tab, 'sign-in-terminal');
  await tab.submit('Sign it in');
  expect(await tab.message('status')).toContain('is signed in as ada');
  expect((await login.finished).stdout).toContain('as ada: hub admin');
});
