import { createHmac } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { Page } from '../../shared/api/fields.ts';
import type { WrittenJob } from '../../shared/api/job-definition.ts';
import type { Run } from '../../shared/api/runs.ts';
import { readJobFile } from '../../shared/job-file.ts';
import { addPerson } from '../support/people.ts';
import { PHONE } from '../support/tab.ts';
import { inspect } from './support/inspect.ts';
import { button, field, link, MARKUP, savedJob, write } from './support/jobs.ts';
import { loseNextStart } from './support/lost-answer.ts';
import { sharedSite } from './support/site.ts';

const BACKUP: WrittenJob = {
  name: 'nightly-backup',
  description: 'Dumps a database, and keeps the dump as an artifact.',
  category: 'data',
  tags: ['nightly', 'postgres'],
  script:
    'set -euo pipefail\n# The password is masked\necho "$DB $KEEP $FORMAT $VERIFY $DRY_RUN $(printf %s "$TOKEN" | wc -c)"\n',
  on: 'local',
  timeout: '10m',
  rehearsal: true,
  retry: { count: 2, delay: '30s' },
  params: [
    { name: 'DB', label: 'Database', required: true, validation: '\\w+' },
    { name: 'KEEP', type: 'number', default: 7, description: 'How many dumps to keep.' },
    { name: 'FORMAT', type: 'select', options: ['custom', 'plain'], default: 'custom' },
    { name: 'VERIFY', type: 'boolean', default: 'yes' },
    { name: 'TOKEN', type: 'password' },
  ],
  schedules: [{ cron: '0 2 1 1 *', params: { DB: 'shop' } }],
};

const site = sharedSite(async (site) => {
  await site.startHub();
  await site.fleet.apply(BACKUP, { name: 'broken', description: MARKUP, script: 'exit 3', tags: [MARKUP] });
});
const { fleet } = site;

test('the list is live, shows markup as text, and filters on the hub', async () => {
  const tab = await site.open('/jobs');
  const { page } = tab;
  await fleet.run({ job: 'broken' });
  await fleet.run({ job: 'broken' });
  await page.getByText('2 failures in a row').waitFor();
  expect(await page.getByRole('row', { name: /broken/ }).innerText()).toContain(MARKUP);
  await inspect(tab, 'jobs');

  await fleet.apply(
    ...Array.from({ length: 450 }, (_, index) => ({ name: `bulk-${index}`, script: 'true' })),
  );
  await button(page, 'Show more').waitFor();
  const names = () => page.locator('tbody td:first-child a').allInnerTexts();
  await field(page, 'Filter jobs').fill('DUMPS');
  await expect.poll(names).toEqual(['nightly-backup']);
  await field(page, 'Tag').selectOption(MARKUP);
  await link(page, 'Clear the filters').click();
  await field(page, 'Category').selectOption('data');
  await expect.poll(names).toEqual(['nightly-backup']);
  expect(page.url()).toBe(`${fleet.url}/jobs?category=data`);
});

test('a job is run from its form, once, even if the answer is lost', async () => {
  const tab = await site.open('/jobs/default/nightly-backup/run');
  const { page } = tab;
  await page.getByText('1 server').waitFor();
  await tab.submit('Dry run', { Database: 'no spaces' });
  await page.getByText('It must match \\w+.').waitFor();
  expect(await tab.takeErrors()).toEqual([expect.stringMatching(/^422 .*\/runs/)]);
  await inspect(tab, 'run-job');
  await field(page, 'FORMAT').selectOption('plain');
  await field(page, 'VERIFY').uncheck();
  await tab.submit('Dry run', { Database: 'shop', TOKEN: 'sesame' });
  await page.getByText('KEEP=7').waitFor();
  await inspect(tab, 'dry-run');
  await tab.submit('Go back');

  await loseNextStart(page);
  await tab.submit('Rehearse');
  expect(await tab.message('alert')).toContain('The hub did not answer');
  expect(await tab.takeErrors()).toEqual([expect.stringContaining('ERR_FAILED')]);
  await tab.submit('Rehearse');

  await page.waitForURL(/\/runs\/\w+$/);
  const { items } = await fleet.api<Page<Run>>('/runs', { query: { job: 'nightly-backup' } });
  expect(items.map(({ id }) => `${fleet.url}/runs/${id}`)).toEqual([page.url()]);
  expect(await fleet.output(await fleet.ended(items[0] as Run))).toBe('shop 7 plain false true 6\n');
});

test('any two versions are compared, and one is brought back, also after a delete', async () => {
  for (const word of ['one', 'two', 'three']) await fleet.apply({ name: 'greet', script: `echo ${word}` });
  const tab = await site.open('/jobs/default/greet');
  const { page } = tab;
  await link(page, 'Versions').click();
  await page.getByText('-script: echo two').waitFor();
  await field(page, 'Compare from').selectOption('1');
  await page.getByText('-script: echo one').waitFor();
  await inspect(tab, 'versions');

  await tab.submit('Revert to version 1');
  await tab.submit('Revert');
  await link(page, 'Version 4').waitFor();
  expect((await savedJob(fleet, 'greet')).definition.script).toBe('echo one');

  await tab.submit('Delete');
  await button(page.getByRole('dialog'), 'Delete').click();
  await tab.shows('Jobs');
  await page.goBack();
  await page.getByText('This job has been deleted.').waitFor();
  await tab.submit('Revert to version 2');
  await tab.submit('Revert');
  await link(page, 'Edit').waitFor();
  expect(await savedJob(fleet, 'greet')).toMatchObject({ version: 5, definition: { script: 'echo two' } });
  tab.tolerate(/^404 .*\/jobs\/greet\b/);
});

test('a job is exported, given a webhook whose secret shows once, and duplicated', async () => {
  const tab = await site.open('/jobs/default/nightly-backup');
  const { page } = tab;
  await page.locator('.cm-line span').first().waitFor();
  await inspect(tab, 'job');
  const [download] = await Promise.all([page.waitForEvent('download'), tab.submit('Export')]);
  expect(readJobFile(readFileSync(await download.path(), 'utf8'), 'export').jobs).toMatchObject([
    { script: BACKUP.script },
  ]);

  await link(page, 'Webhook').click();
  await tab.submit('Make a webhook');
  await button(page, 'Done').waitFor();
  const [secret = '', url = ''] = await page.getByRole('dialog').locator('pre').allInnerTexts();
  await tab.submit('Done');
  await page.getByText('X-Hub-Signature-256, or').waitFor();
  expect(await page.content()).not.toContain(secret);
  await inspect(tab, 'webhook');
  const body = '{"params": {"DB": "shop"}}';
  const signature = `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`;
  const headers = { 'content-type': 'application/json', 'x-hub-signature-256': signature };
  expect((await fetch(url, { method: 'POST', body, headers })).status).toBe(202);
  tab.tolerate(/^404 .*\/webhook\?/);
  await tab.submit('Delete the webhook');
  await button(page.getByRole('dialog'), 'Delete').click();
  await page.getByText('No webhook').waitFor();
  await link(page, 'Runs').click();
  await page.getByRole('cell', { name: 'webhook' }).waitFor();

  await link(page, 'Duplicate').click();
  await tab.submit('Save');
  await tab.shows('nightly-backup-copy');
  expect(await savedJob(fleet, 'nightly-backup-copy')).toMatchObject({
    nextRunAt: null,
    definition: { params: BACKUP.params },
  });
});

test('YAML is applied after its difference, and reads the same however it is encoded', async () => {
  const text = 'jobs:\n  - name: grüße\n    script: |\n      echo grüße\n    env: { VERSION: 3.10 }\n';
  const mended = text.replace('name: grüße', 'name: greetings');
  const tab = await site.open('/jobs/apply');
  const { page } = tab;
  await write(page, 'YAML', text);
  await tab.submit('Show the difference');
  expect(await tab.message('alert')).toContain('The text, line 2: jobs.0.name: A name is');
  expect(await tab.takeErrors()).toEqual([`400 ${fleet.url}/api/v1/apply`]);
  await inspect(tab, 'apply');
  await write(page, 'YAML', mended);
  await tab.submit('Show the difference');
  await page.getByText('+name: greetings').waitFor();
  await inspect(tab, 'apply-difference');
  await tab.submit('Save 1 job');
  await tab.shows('Jobs');
  expect((await savedJob(fleet, 'greetings')).definition).toMatchObject({
    script: 'echo grüße\n',
    env: { VERSION: '3.10' },
  });

  await link(page, 'Apply YAML').click();
  const windows = `\ufeff${mended.replaceAll('\n', '\r\n')}`;
  for (const encoding of ['utf8', 'utf16le'] as const) {
    await write(page, 'YAML', 'other');
    await page
      .locator('input[type=file]')
      .setInputFiles({ name: 'jobs.yaml', mimeType: 'text/plain', buffer: Buffer.from(windows, encoding) });
    await page.getByText('echo grüße').waitFor();
    await tab.submit('Show the difference');
    await page.getByText('Nothing would change.').waitFor();
    await tab.submit('Go back');
  }
});

test('a file in the scripts folder is registered', async () => {
  mkdirSync(join(fleet.hubDir, 'scripts/backups'), { recursive: true });
  writeFileSync(join(fleet.hubDir, 'scripts/backups/dump all.sh'), 'echo dumped\n');
  const tab = await site.open('/jobs/scripts');
  await link(tab.page, 'Register backups/dump all.sh').waitFor();
  await inspect(tab, 'scripts');

  await link(tab.page, 'Register backups/dump all.sh').click();
  await tab.submit('Save');

  await tab.shows('dump-all');
  expect(await fleet.output(await fleet.run({ job: 'dump-all' }))).toBe('dumped\n');
});

test('a viewer reads, is offered no change, and is refused by the hub', async () => {
  const tab = await site.open('/jobs/default/nightly-backup?tab=schedules', 'vera');
  const { page } = tab;
  expect(await page.getByRole('switch').isDisabled()).toBe(true);
  const controls = await page.getByRole('main').locator('a, button').allInnerTexts();
  expect(controls).toContain('Export');
  expect(controls.filter((text) => /^(Run|Edit|Delete|Duplicate|Add a schedule)$/.test(text))).toEqual([]);

  for (const [path, role] of [
    ['/jobs/default/nightly-backup/run', 'operator'],
    ['/jobs/default/nightly-backup/edit', 'maintainer'],
    ['/templates?use=port-check', 'maintainer'],
  ]) {
    await page.goto(fleet.url + path);
    await page.getByText(`takes the role ${role}`).waitFor();
  }
  const status = await page.evaluate(async () => {
    const body = JSON.stringify({ jobs: [{ name: 'mine', script: 'true' }] });
    return (
      await fetch('/api/v1/apply', { method: 'POST', headers: { 'content-type': 'application/json' }, body })
    ).status;
  });
  expect(status).toBe(403);
  expect(await tab.takeErrors()).toEqual([`403 ${fleet.url}/api/v1/apply`]);
});

test('with several projects, a job is named with its own, and a new one goes to no other', async () => {
  await addPerson(fleet, 'mia', { default: 'maintainer', shop: 'operator' });
  const jobs = [
    { name: 'twin', description: 'One of two.', script: 'true', schedules: [{ cron: '@yearly' }] },
  ];
  for (const project of ['default', 'shop'])
    await fleet.api('/apply', { method: 'POST', body: { project, jobs } });
  const tab = await site.open('/', 'mia');
  const { page } = tab;
  await page.getByRole('region', { name: 'Up next' }).getByText('shop/twin').waitFor();
  await page.getByRole('region', { name: 'Needs attention' }).getByText('default/broken').waitFor();

  await page.setViewportSize(PHONE);
  for (const list of ['schedules', 'jobs']) {
    await page.goto(`${fleet.url}/${list}?text=twin`);
    await page.getByText('in shop').waitFor();
  }
  await inspect(tab, 'jobs-of-projects');
  await link(page, 'Run default/twin').click();
  await link(page, 'default/twin').click();
  await tab.submit('Delete');
  await tab.shows('Delete default/twin?');

  await page.goto(`${fleet.url}/jobs/new?project=shop`);
  await page.getByText('takes the role maintainer').waitFor();
  await page.goto(`${fleet.url}/jobs/new?${new URLSearchParams({ script: 'uptime\ndf -h', on: 'local' })}`);
  await field(page, 'Name').fill('load');
  await field(page, 'Show project').selectOption('shop');
  await page.waitForURL(/project=shop/);
  await tab.submit('Save');
  await tab.shows('default/load');
  expect((await savedJob(fleet, 'load')).definition).toEqual({
    name: 'load',
    script: 'uptime\ndf -h',
    on: 'local',
  });
});
