import { describe, expect, test } from 'vitest';
import { addPerson, signIn } from '../support/people.ts';
import { addAgentUsing } from '../support/usage.ts';
import { addBusyWeek } from './support/busy-week.ts';
import { inspect } from './support/inspect.ts';
import { loseNextStart } from './support/lost-answer.ts';
import { sharedSite } from './support/site.ts';

describe('a new hub', () => {
  const site = sharedSite((self) => self.startHub(['--no-agent']));
  const { fleet } = site;

  test('says what to do first, is calm once something has run, and shows trouble as it comes', async () => {
    const tab = await site.open('/');
    const { page } = tab;
    await page.getByRole('link', { name: 'Add a server' }).waitFor();
    await inspect(tab, 'dashboard-empty');

    await addAgentUsing(fleet, 'web-1', { cpu: 5, memory: 20, disk: 30 });
    await page.getByText('You have 1 server.').waitFor();
    await fleet.run({ command: 'true' });
    await page.getByText('All is well.').waitFor();
    await page.getByRole('link', { name: 'Success rate 100%' }).waitFor();
    await inspect(tab, 'dashboard-calm');

    const command = "echo '<img src=x><b>bold</b>'; false";
    const { id } = await fleet.run({ command });
    await page.getByRole('region', { name: 'Needs attention' }).getByRole('link', { name: command }).click();
    await page.waitForURL(`${fleet.url}/runs/${id}`);
  });

  test('leaves reads out of the activity, and says when the chosen project is unknown', async () => {
    await fleet.addAgent('files');
    await fleet.apply({ name: 'greet', script: 'true' });
    await fleet.api('/servers/files/files', { query: { path: '/' } });
    const tab = await site.open('/?project=nope');
    const { page } = tab;
    await page.getByText('There is no project named nope.').waitFor();

    await page.getByRole('link', { name: 'Show all projects' }).click();
    const activity = page.getByRole('region', { name: 'Activity' });
    expect(await activity.getByRole('listitem').first().innerText()).toContain('Saved job greet');
    expect(await activity.innerText()).not.toContain('file.list');
  });
});

describe('after a busy week', () => {
  const site = sharedSite(async (self) => {
    await self.startHub(['--no-agent']);
    await addBusyWeek(self.fleet);
  });
  const { fleet } = site;

  test('it shows what needs attention, what runs, and what comes next', async () => {
    const finish = fleet.signal('finish');
    await fleet.apply({ name: 'deploy-shop', on: 'role=web', batch: 1, script: finish.awaited });
    const tab = await site.open('/');
    const { page } = tab;
    const attention = page.getByRole('region', { name: 'Needs attention' });
    const deploys = page.getByRole('row', { name: /running deploy-shop/ });

    await (await signIn(fleet, 'ada')).ask('POST /runs', { job: 'deploy-shop' });
    await deploys.waitFor();
    await page.locator('canvas').nth(1).waitFor();
    await inspect(tab, 'dashboard');

    expect(await attention.innerText()).toMatch(/edge-1.*renew-certificates.*db-1 93%.*No alert channel/s);
    const next = page.getByRole('region', { name: 'Up next' });
    expect(await next.innerText()).toMatch(/rotate-logs/);
    const countdown = await next.locator('time').first().innerText();
    await expect.poll(() => next.locator('time').first().innerText()).not.toBe(countdown);
    await page.getByText('Changed server db-1').waitFor();
    finish.send();
    await deploys.waitFor({ state: 'detached' });
    await attention.getByRole('link', { name: '1 server offline' }).click();
    await page.waitForURL(`${fleet.url}/servers?status=offline`);
  });

  test('the charts have their range in the address, and can be read without seeing them', async () => {
    const tab = await site.open('/?range=month');
    const { page } = tab;
    await page
      .getByRole('img', { name: /^Outcomes: [\d,]+ completed and \d+ failed in the last month/ })
      .waitFor();

    await tab.submit('Day');
    await page.waitForURL(`${fleet.url}/?range=day`);
    await page
      .getByRole('img', { name: /^Outcomes: .* last day/ })
      .locator('.u-over')
      .hover();
    await page.getByText(/^Completed \d+$/).waitFor();
    await tab.submit('Outcomes as a table');

    expect(await page.getByRole('table', { name: 'Outcomes' }).getByRole('row').count()).toBe(1 + 24);
    await inspect(tab, 'dashboard-table');
  });

  test("a server's page charts the week, with a gap where it was away", async () => {
    const tab = await site.open('/servers');
    const { page } = tab;
    await page.getByRole('row', { name: /db-1/ }).getByRole('img', { name: 'Disk: 93%' }).waitFor();
    await inspect(tab, 'servers');

    await page.getByRole('link', { name: 'db-1' }).click();
    await tab.submit('Week');
    await page.waitForURL(`${fleet.url}/servers/db-1?range=week`);
    await page.getByRole('img', { name: /^Disk: Last 93%, average 8\d%/ }).waitFor();
    await page.getByRole('link', { name: 'df -h /' }).waitFor();
    await inspect(tab, 'server');

    await tab.submit('Memory as a table');
    expect(await page.getByRole('cell', { name: '–' }).count()).toBeGreaterThanOrEqual(3);
  });

  test('a quick command asks before it runs on several servers, and starts once if the answer is lost', async () => {
    const tab = await site.open('/');
    const { page } = tab;
    const started = async () => (await fleet.api('/runs', { query: { command: 'echo quick' } })).items;

    await tab.submit('Run', { Command: 'echo quick', Servers: 'nowhere' });
    expect(await tab.message('alert')).toContain('nowhere');
    expect(await tab.takeErrors()).toEqual([expect.stringMatching(/^4\d\d .*\/runs/)]);
    await tab.submit('Run', { Servers: 'role=web' });
    await tab.submit('Go back');
    expect(await started()).toEqual([]);
    await loseNextStart(page);
    await tab.submit('Run');
    await tab.submit('Run on 2 servers');
    await page.getByText('it will not run twice').waitFor();
    expect(await tab.takeErrors()).toEqual([expect.stringContaining('ERR_FAILED')]);
    await tab.submit('Run');
    await tab.submit('Run on 2 servers');

    await page.waitForURL(/\/runs\/\w+$/);
    expect(await started()).toMatchObject([{ on: 'role=web', createdBy: 'ada' }]);
  });

  test('an operator can run only saved jobs, and a viewer nothing', async () => {
    await addPerson(fleet, 'olga', { default: 'operator' });
    const tab = await site.open('/', 'olga');

    await tab.page.getByLabel('Saved job').selectOption('backup-database');
    expect(await tab.page.getByRole('button', { name: 'Command' }).count()).toBe(0);
    await tab.submit('Run');
    await tab.page.waitForURL(/\/runs\/\w+$/);
    const id = tab.page.url().split('/').at(-1) ?? '';
    expect(await fleet.show({ id })).toMatchObject({ job: 'backup-database', createdBy: 'olga' });

    const { page } = await site.open('/', 'vera');
    await page.getByRole('region', { name: 'Up next' }).waitFor();
    expect(await page.getByRole('region', { name: /Quick run|Activity/ }).count()).toBe(0);
  });
});
