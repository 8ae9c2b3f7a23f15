import { join } from 'node:path';
import { expect, test } from 'vitest';
import { addOfflineServers, whileStopped } from '../support/past.ts';
import { until } from '../support/until.ts';
import { inspect } from './support/inspect.ts';
import { sharedSite } from './support/site.ts';

const SPARES = Array.from({ length: 120 }, (_, index) => `spare-${String(index).padStart(3, '0')}`);

const site = sharedSite(async (self) => {
  await self.startHub();
  await whileStopped(self.fleet, (db) => addOfflineServers(db, SPARES));
});
const { fleet } = site;

test('a server that is given the line appears in the dialog, and then in the list', async () => {
  const tab = await site.open('/servers?on=role%3Dweb');
  const { page } = tab;
  await page.getByText('No server matches').waitFor();
  await page.getByRole('link', { name: 'Add a server' }).click();
  await tab.submit('Make the line', { Labels: '<b>web</b>' });
  expect(await tab.message('alert')).toBe('"<b>web</b>" is no label. Write it as KEY=VALUE.');
  await inspect(tab, 'add-server');
  await tab.submit('Make the line', { Labels: 'role=web env=prod', 'How many servers': '3' });
  const line = await page.getByRole('figure', { name: 'the line to paste' }).locator('pre').innerText();
  await page.getByText('Waiting for a server.').waitFor();

  const data = join(fleet.dir, 'pasted');
  fleet.agentDirs.add(data);
  const pasted = fleet.spawn(['sh', '-c', `${line} --name web-1 --no-service --data ${data}`]);

  expect(await pasted.finished).toMatchObject({ code: 0 });
  await page.getByRole('dialog').getByText('web-1 has joined, and is online.').waitFor();
  await inspect(tab, 'add-server-joined');
  await tab.submit('Done');
  await page.getByRole('row', { name: /web-1 online env=prod role=web/ }).waitFor();
  expect(page.url()).toBe(`${fleet.url}/servers?on=role%3Dweb`);

  await page.getByRole('button', { name: /^Revoke / }).click();
  await page.getByText('2 more servers could have joined').waitFor();
  await tab.submit('Revoke');
  await page.getByRole('region', { name: 'Open join tokens' }).waitFor({ state: 'detached' });
  expect((await fleet.api('/join-tokens')).items).toEqual([]);
});

test('a long list comes in pages, and its filters are in the address', async () => {
  const tab = await site.open('/servers?on=spare-*');
  const { page } = tab;
  const rows = page.getByRole('table', { name: 'Servers' }).locator('tbody tr');
  await expect.poll(() => rows.count()).toBe(100);
  await page.getByRole('link', { name: 'Next page' }).click();
  await expect.poll(() => rows.count()).toBe(20);

  await page.getByLabel('Selector').fill('local,');
  await page.getByText('The selector has an empty term.').waitFor();
  await page.getByLabel('Selector').fill('local,spare-007');
  await expect.poll(() => rows.count()).toBe(2);
  await tab.submit('Offline');

  await expect.poll(() => rows.allInnerTexts()).toEqual([expect.stringContaining('spare-007')]);
  expect(page.url()).toBe(`${fleet.url}/servers?on=local%2Cspare-007&status=offline`);
  await page.getByRole('link', { name: 'spare-007' }).click();
  await page.getByRole('img', { name: 'CPU: Nothing was heard in the last hour' }).waitFor();
  await inspect(tab, 'server-offline');
});

test('an admin changes, drains, restricts, renames and removes a server', async () => {
  await fleet.addAgent('old', { labels: { role: 'db', canary: 'yes' } });
  await fleet.api('/projects', { method: 'POST', body: { name: 'shop' } });
  const { secretChangedAt } = await fleet.server('old');
  const tab = await site.open('/servers/old/settings');
  const { page } = tab;
  await page.getByLabel('Labels').fill('role=cache zone=a');
  await inspect(tab, 'server-settings');

  await fleet.api('/servers/old', { method: 'PATCH', body: { labels: { meanwhile: 'set' } } });
  await page.getByRole('checkbox', { name: 'shop' }).check();
  await tab.submit('Save', { Name: 'new', 'Task limit': '3' });
  await page.waitForURL(`${fleet.url}/servers/new/settings`);
  const changed = await fleet.server('new');
  expect(changed).toMatchObject({ maxTasks: 3, projects: ['default', 'shop'] });
  expect(changed.labels).toEqual({ role: 'cache', zone: 'a', meanwhile: 'set' });

  await tab.submit('Restrict to admins');
  await tab.submit('Open to its projects');
  await tab.submit('Accept the risk');
  await tab.shows('It serves everyone in its projects');
  await tab.submit('Rotate');
  await until(async () => (await fleet.server('new')).secretChangedAt !== secretChangedAt);
  const started = fleet.signal('started');
  const run = await fleet.submit({
    on: 'new',
    command: `echo >${started.path}; ${fleet.signal('never').awaited}`,
  });
  await started.received();
  await tab.submit('Drain');
  await page.getByText('are skipped on this server').waitFor();
  expect(await fleet.server('new')).toMatchObject({ draining: false });
  await tab.submit('Drain the server');
  await tab.shows('It is draining');
  expect(await fleet.server('new')).toMatchObject({ draining: true, adminsOnly: false });

  await tab.submit('Remove');
  await page.getByText('1 running task will be lost.').waitFor();
  await tab.submit('Remove the server');
  await page.waitForURL(`${fleet.url}/servers`);
  expect((await fleet.ended(run)).tasks[0]?.status).toBe('lost');
  // News of a rename or a removal can come before the answer that leads away from the old address.
  tab.tolerate(/^404 .*\/servers\//);
});

test("a viewer can look but not change, and does not see the hub's own machine", async () => {
  await fleet.register('shared');
  const tab = await site.open('/servers?add=server', 'vera');
  const { page } = tab;
  await page.getByText('Only a hub admin can add a server.').waitFor();
  await tab.submit('Close');
  await page.getByRole('link', { name: 'shared' }).click();
  await page.getByText('Its agent has never connected.').waitFor();
  expect(
    await page
      .getByRole('main')
      .getByRole('link', { name: /Settings|Run a command/ })
      .count(),
  ).toBe(0);

  await page.goto(`${fleet.url}/servers/shared/settings`);
  await page.getByText('Only a hub admin can change a server.').waitFor();
  await page.goto(`${fleet.url}/servers/local`);
  expect(await tab.message('alert')).toContain('There is no server named "local"');
  tab.tolerate(/^404 .*\/servers\/local$/);
});
