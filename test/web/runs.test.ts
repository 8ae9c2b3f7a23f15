import type { Locator, Page } from 'playwright-core';
import { expect, test } from 'vitest';
import type { Run, RunSummary } from '../../shared/api/runs.ts';
import type { Agent } from '../support/fleet.ts';
import { addPerson } from '../support/people.ts';
import { until } from '../support/until.ts';
import { inspect } from './support/inspect.ts';
import { loseNextStart } from './support/lost-answer.ts';
import { sharedSite } from './support/site.ts';

let agents: Agent[] = [];
const site = sharedSite(async (self) => {
  await self.startHub();
  await addPerson(self.fleet, 'olga', { default: 'operator' });
  const names = ['web-1', 'web-2', 'web-3'];
  agents = await Promise.all(names.map((name) => self.fleet.addAgent(name, { labels: { role: 'web' } })));
});
const { fleet } = site;

const button = (within: Page | Locator, name: string | RegExp): Locator =>
  within.getByRole('button', { name, exact: true });
const untilStatus = (page: Page, status: string): Promise<void> =>
  page.getByRole('status', { name: 'Status of the run' }).getByText(status).waitFor();
const runsOf = (command: string): Promise<RunSummary[]> => fleet.client.list('/runs', { command });

/** The run that the page goes to next. */
async function nextRun(page: Page, not = ''): Promise<Run> {
  await page.waitForURL(({ pathname }) => pathname.startsWith('/runs/') && pathname !== `/runs/${not}`);
  return fleet.show({ id: new URL(page.url()).pathname.split('/')[2] ?? '' });
}

test('compose, plan, confirm, watch the rollout, and rerun where it failed', async () => {
  const [go, mended] = [fleet.signal('go'), fleet.signal('mended')];
  const command = [
    go.awaited,
    `[ $DROVER_SERVER_NAME != web-2 ] || [ -e ${mended.path} ] || { echo '<b>No space left</b>'; exit 3; }`,
    'echo "$GREETING"',
  ].join('\n');
  const tab = await site.open('/run');
  const { page } = tab;

  await page.getByLabel('Command', { exact: true }).fill(command);
  await page.getByLabel('Servers', { exact: true }).fill('rol');
  await page.getByText('No server in default is named "rol".').waitFor();
  await button(page, 'role=web 3').click();
  await page.getByText('3 servers: web-1, web-2, web-3 · 3 online').waitFor();
  await page.getByText('More options').click();
  await button(page, 'Add a variable').click();
  const variable = { 'Name of variable 1': 'GREETING', 'Value of variable 1': 'All is well' };
  await tab.submit('Dry run', { ...variable, Batch: '2', 'Failures to tolerate': '1', Timeout: 'soon' });
  expect(await tab.message('alert')).toContain('Timeout: "soon" is not a duration');
  expect(await tab.takeErrors()).toEqual([`400 ${fleet.url}/api/v1/runs`]);
  await tab.submit('Dry run', { Timeout: '10m' });
  await page.getByText('It would run on 3 servers. 2 at a time. It tolerates 1 failure.').waitFor();
  await inspect(tab, 'compose');
  await button(page, 'Run').click();
  await page.getByRole('dialog', { name: 'Run on 3 servers?' }).waitFor();
  await inspect(tab, 'compose-confirm');
  expect(await runsOf('GREETING')).toEqual([]);
  await button(page, 'Run on 3 servers').click();

  const run = await nextRun(page);
  await page.getByText('0 of 3 ended · 2 at a time · 0 of 1 tolerated failure').waitFor();
  await page.getByRole('option', { name: 'queued web-3' }).waitFor();
  go.send();
  await untilStatus(page, 'failed');
  await button(page, /^completed 2 servers .* All is well$/).waitFor();
  await button(page, /^failed 1 server exit 3 web-2 <b>No space left<\/b>$/).click();
  await page.getByRole('region', { name: 'web-2' }).getByText('Peak memory').waitFor();
  expect(await page.getByRole('listbox').getByRole('option').count()).toBe(1);
  await button(page, 'Only one group').click();
  await inspect(tab, 'run');

  mended.send();
  await button(page, 'Rerun failed').click();
  await button(page.getByRole('dialog'), 'Run on 1 server').click();
  expect(await nextRun(page, run.id)).toMatchObject({ rerunOf: run.id, tasks: [{ server: 'web-2' }] });
  await untilStatus(page, 'completed');

  await page.goBack();
  await untilStatus(page, 'failed');
  await page.getByRole('link', { name: 'Edit as new' }).click();
  const fields = { ...variable, Command: command, Batch: '2', Timeout: '10m' };
  for (const [label, value] of Object.entries(fields))
    expect(await page.getByLabel(label, { exact: true }).inputValue()).toBe(value);
});

test('a link starts nothing, and a lost answer or a double click starts one run', async () => {
  const tab = await site.open('/run?command=echo+only-once&on=web-1');
  const { page } = tab;
  await page.getByText('1 server: web-1').waitFor();
  expect(await runsOf('only-once')).toEqual([]);
  await loseNextStart(page);

  await page.getByLabel('Command', { exact: true }).press('Control+Enter');
  expect(await tab.message('alert')).toContain('it will not run twice');
  await button(page, 'Run').dblclick();

  const { id } = await nextRun(page);
  await page.getByText('It had already been started.').waitFor();
  expect(await runsOf('only-once')).toMatchObject([{ id }]);
  expect(await tab.takeErrors()).toEqual([expect.stringContaining('ERR_FAILED')]);
});

test('a disconnected server shows, and a run is cancelled and deleted only after asking', async () => {
  const run = await fleet.submit({ on: 'role=web', command: fleet.signal('never').awaited });
  await until(async () => (await fleet.show(run)).tasks.every(({ startedAt }) => startedAt));
  const tab = await site.open(`/runs/${run.id}`);
  const { page } = tab;
  await agents[2]?.process.kill();
  await page.getByText('1 server is disconnected: web-3.').waitFor();
  await agents[2]?.start();

  await button(page, 'Cancel').click();
  await button(page.getByRole('dialog', { name: 'Cancel it on 3 servers?' }), 'Go back').click();
  expect((await fleet.show(run)).cancelRequestedAt).toBeNull();
  await button(page, 'Cancel').click();
  await button(page, 'Cancel the run').click();
  await untilStatus(page, 'cancelled');

  await button(page, 'Delete').click();
  await page.getByRole('dialog').getByText('from 3 servers').waitFor();
  tab.tolerate(new RegExp(`^404 .*/runs/${run.id}`));
  await button(page, 'Delete the run').click();
  await page.getByText('The run is deleted.').waitFor();
  await expect(fleet.show(run)).rejects.toThrow('There is no run');
});

test('a workflow is watched live, leads to its steps and back, and is resumed', async () => {
  const [built, fixed] = [fleet.signal('built'), fleet.signal('fixed')];
  await fleet.apply({
    name: 'release',
    on: 'web-1',
    steps: [
      { name: 'build', script: built.awaited },
      { name: 'deploy', on: 'role=web', script: `test -e ${fixed.path}`, retry: { count: 1, delay: '1s' } },
      { name: 'docs', needs: ['build'], script: 'true' },
      { name: 'announce', needs: ['build', 'deploy', 'docs'], script: 'true' },
    ],
  });
  const run = await fleet.submit({ job: 'release' });
  const tab = await site.open(`/runs/${run.id}`, 'olga');
  const { page } = tab;
  const step = (name: string): Locator => page.getByRole('figure').getByRole('link', { name });
  await step('running build').waitFor();
  built.send();
  await untilStatus(page, 'failed');
  await page.getByRole('row', { name: /^failed deploy .* stop \d/ }).waitFor();
  await inspect(tab, 'run-workflow');

  await step('failed deploy').click();
  await tab.shows('release / deploy');
  await button(page, 'Attempt 1').click();
  await page.waitForURL(/task=/);
  await inspect(tab, 'run-step');
  await page.getByRole('link', { name: 'Back to the workflow' }).click();

  fixed.send();
  await button(page, 'Resume').click();
  await page.getByText('It runs deploy, announce. As the jobs stand now, that is on 3 servers.').waitFor();
  await button(page.getByRole('dialog'), 'Resume').click();
  await step('completed announce').waitFor();
});

test('a viewer is offered nothing and is refused, and an operator is led to the jobs', async () => {
  const run = await fleet.run({ on: 'web-1', command: 'echo "<img src=x>"; false' });
  const viewer = await site.open('/run?command=reboot', 'vera');
  await viewer.page.getByText('You can watch runs, but not start them').waitFor();
  const operator = await site.open('/run', 'olga');
  await operator.page.getByRole('link', { name: 'Choose a job' }).click();
  await operator.shows('Jobs');

  for (const tab of [viewer, operator]) {
    await tab.page.goto(`${fleet.url}/runs/${run.id}`);
    await tab.shows('echo "<img src=x>"; false');
    expect(await button(tab.page, /Rerun|Cancel|Delete/).count()).toBe(0);
    const status = await tab.page.evaluate(async (url) => {
      const headers = { 'content-type': 'application/json' };
      return (await fetch(url, { method: 'POST', headers, body: '{}' })).status;
    }, `/api/v1/runs/${run.id}/rerun`);
    expect(status).toBe(403);
    expect(await tab.takeErrors()).toEqual([expect.stringMatching(/^403 /)]);
  }

  await fleet.api(`/runs/${run.id}`, { method: 'DELETE' });
  await viewer.page.getByText('There is no such run').waitFor();
  for (const tab of [viewer, operator]) {
    await tab.page.goto('about:blank');
    tab.tolerate(/^404 /);
  }
});
