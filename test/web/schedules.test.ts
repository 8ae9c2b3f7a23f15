import { expect, test } from 'vitest';
import type { Page } from '../../shared/api/fields.ts';
import type { Schedule } from '../../shared/api/schedules.ts';
import { inspect } from './support/inspect.ts';
import { button, field, link, savedJob } from './support/jobs.ts';
import { sharedSite } from './support/site.ts';

const site = sharedSite();
const { fleet } = site;

test('a schedule is built, changed, switched off, run now and deleted', async () => {
  await fleet.apply(
    { name: 'report', on: 'local', script: 'echo "$REGION"', params: [{ name: 'REGION', required: true }] },
    {
      name: 'warm-cache',
      on: 'local',
      script: 'true',
      schedules: [{ cron: '@reboot' }, { cron: '@yearly', enabled: false }],
    },
  );
  const schedules = async () => (await savedJob(fleet, 'report')).definition.schedules;
  const tab = await site.open('/schedules');
  const { page } = tab;
  await tab.submit('New schedule');
  await field(page, 'Job').fill('report');
  await field(page, 'Cron expression').fill('0 0 30 2 *');
  await page.getByText('none of its months has such a day').waitFor();
  await field(page, 'Repeat').selectOption('Every week');
  await field(page, 'At').fill('07:30');
  await tab.submit('Fri', { 'Time zone': 'Asia/Tokyo', REGION: 'eu' });
  await field(page, 'Slots missed while the hub was down').selectOption('latest');
  await page.getByText(/Monday and Friday/).waitFor();
  await expect
    .poll(() => field(page, 'Next times').getByRole('listitem').first().innerText())
    .toMatch(/(Mon|Fri).* 07:30 GMT\+9/);
  await inspect(tab, 'schedule-builder');

  await tab.submit('Add the schedule');

  const row = page.getByRole('row', { name: /report/ });
  await row.getByText('Asia/Tokyo').waitFor();
  const saved = { cron: '30 7 * * 1,5', timezone: 'Asia/Tokyo', params: { REGION: 'eu' }, missed: 'latest' };
  expect(await schedules()).toEqual([saved]);
  await inspect(tab, 'schedules');

  await row.getByRole('switch').press('Space');
  await row.getByText('disabled').waitFor();
  await link(row, 'Change the schedule of report').click();
  await tab.submit('Save', { REGION: 'us' });
  await page.getByText('REGION=us').waitFor();
  expect(await schedules()).toEqual([{ ...saved, params: { REGION: 'us' }, enabled: false }]);

  const address = page.url();
  await link(page, 'Run now').click();
  await tab.submit('Run');
  await page.waitForURL(/\/runs\/\w+$/);
  expect(await fleet.output(await fleet.ended({ id: page.url().split('/').at(-1) ?? '' }))).toBe('us\n');

  await page.goto(address);
  tab.tolerate(/^404 .*\/schedules\/\w+/);
  await tab.submit('Delete');
  await button(page.getByRole('dialog'), 'Delete').click();
  await tab.shows('Schedules');
  expect(await schedules()).toBeUndefined();

  const yearly = page.getByRole('row', { name: /warm-cache.*disabled/ });
  await button(yearly, 'Delete the schedule of warm-cache').click();
  await button(page.getByRole('dialog'), 'Delete').click();
  await yearly.waitFor({ state: 'detached' });
  expect((await savedJob(fleet, 'warm-cache')).definition.schedules).toEqual([{ cron: '@reboot' }]);
});

test('the builder warns of a schedule at the same instant, and refuses a bad name at its field', async () => {
  const schedules = [
    { name: 'new-year', cron: '0 2 1 1 *' },
    { cron: '0 2 * * *', enabled: false },
  ];
  await fleet.apply({ name: 'sync', on: 'local', script: 'true', overlap: 'queue', schedules });
  const tab = await site.open('/jobs/default/sync?tab=schedules&add=schedule');
  const { page } = tab;
  const warning = page.getByRole('status').filter({ hasText: 'same instant' });
  await field(page, 'Time zone').fill('UTC');
  await field(page, 'Schedule name').fill('two words');
  await page.getByText(/^A name is up to 128/).waitFor();
  expect(await button(page, 'Add the schedule').isDisabled()).toBe(true);
  expect(await warning.innerText()).toMatch(
    /^[^\n]*new-year, first on [^\n]*"queue", so one of the runs will wait/,
  );
  await inspect(tab, 'schedule-conflict');
  await tab.submit('Add the schedule', { 'Schedule name': 'nightly' });

  await link(page.getByRole('row', { name: /nightly/ }), 'Change the schedule of sync').click();
  await page.getByRole('heading', { name: 'Change the schedule of sync' }).waitFor();
  expect(await warning.innerText()).not.toContain('nightly');
  await field(page, 'At').fill('03:00');
  await warning.waitFor({ state: 'detached' });
});

test("a schedule's runs and misses arrive as they happen", async () => {
  const release = fleet.signal('release');
  await fleet.apply({
    name: 'slow',
    on: 'local',
    script: release.awaited,
    schedules: [{ cron: '*/3 * * * * *' }],
  });
  const { items } = await fleet.api<Page<Schedule>>('/schedules', { query: { job: 'slow' } });
  const tab = await site.open(`/schedules/default/${items[0]?.id}`);
  const { page } = tab;

  await page.getByRole('table', { name: 'Misses' }).waitFor();
  await page.getByRole('table', { name: 'Runs' }).getByText('running').waitFor();
  await inspect(tab, 'schedule');
  await page.getByRole('switch').click();
  await page.getByText('disabled').waitFor();
  release.send();

  await page.getByRole('table', { name: 'Runs' }).getByText('completed').waitFor();
  expect((await savedJob(fleet, 'slow')).nextRunAt).toBeNull();
});
