import { expect, test } from 'vitest';
import type { WrittenJob } from '../../shared/api/job-definition.ts';
import { inspect } from './support/inspect.ts';
import { button, field, link, savedJob, write } from './support/jobs.ts';
import { sharedSite } from './support/site.ts';

const site = sharedSite();
const { fleet } = site;

test('a job is written, refused at its field, scheduled and saved with a warning', async () => {
  const tab = await site.open('/jobs');
  const { page } = tab;
  await link(page, 'New job').click();
  await field(page, 'Name').fill('report');
  await write(
    page,
    'Script',
    '#!/usr/bin/env python3\nimport os\n\n# One line a day\nprint("Report for", os.environ["DB"], 42)\n',
  );
  await page.locator('.cm-line span', { hasText: /^import$/ }).waitFor();
  await page.keyboard.press('Tab');
  expect(await field(page, 'Language').evaluate((select) => select === document.activeElement)).toBe(true);
  await field(page, 'Python packages').fill('requests==2.32.3\n');
  await field(page, 'Servers').fill('role=db');
  await field(page, 'Tags').pressSequentially('daily, shop');
  await tab.submit('Add a parameter');
  await field(page, 'Variable').fill('DB');
  await field(page, 'Required').check();
  await tab.submit('Add a schedule');
  await tab.submit('Weekdays at 09:00', { DB: 'shop' });
  await page.getByText('Retries').click();
  await field(page, 'Further attempts').fill('2');
  await field(page, 'Delay').fill('soon');
  await page.getByText('Retries').click();

  await tab.submit('Save');

  expect(await tab.message('alert')).toContain('retry.delay: "soon" is not a duration');
  await page.locator('[aria-invalid=true]:focus').waitFor();
  expect(await tab.takeErrors()).toEqual([`400 ${fleet.url}/api/v1/apply`]);
  await inspect(tab, 'job-editor');
  await field(page, 'Delay').fill('30s');
  await page.getByRole('textbox', { name: 'Script', exact: true }).press('Control+Enter');

  await tab.shows('report');
  await page.getByText('no server matches "role=db"').waitFor();
  expect((await savedJob(fleet, 'report')).definition).toEqual({
    name: 'report',
    script:
      '#!/usr/bin/env python3\nimport os\n\n# One line a day\nprint("Report for", os.environ["DB"], 42)\n',
    python: { dependencies: ['requests==2.32.3'] },
    on: 'role=db',
    tags: ['daily', 'shop'],
    params: [{ name: 'DB', required: true }],
    schedules: [{ cron: '0 9 * * 1-5', timezone: 'UTC', params: { DB: 'shop' } }],
    retry: { count: 2, delay: '30s' },
  });
});

test('an edit changes only what was touched, and never overwrites a newer version', async () => {
  const job: WrittenJob = {
    ...{ name: 'full', kind: 'script', script: 'echo one\n', shell: '/bin/bash', stdin: 'a\nb', on: 'local' },
    ...{
      timeout: 90,
      batch: 1,
      maxFailures: 0,
      one: false,
      maxArtifacts: 0,
      tags: ['a, b'],
      overlap: 'skip',
    },
    env: { LINES: 'one\ntwo', EMPTY: '' },
    params: [{ name: 'N', type: 'number', default: 3 }],
    webhook: { params: { N: 'count' } },
    alerts: [{ on: [] }],
    runBy: { users: [] },
  };
  await fleet.apply(job);
  const tab = await site.open('/jobs/default/full/edit');
  const { page } = tab;
  await write(page, 'Script', 'echo mine\n');

  await link(page, 'Cancel').click();
  await tab.submit('Go back');
  await fleet.apply({ ...job, description: 'Theirs' });
  await page.getByText('has saved version 2 meanwhile').waitFor();
  await tab.submit('Save');
  expect(await tab.message('alert')).toContain('has been changed meanwhile');
  expect(await tab.takeErrors()).toEqual([`409 ${fleet.url}/api/v1/apply`]);
  await tab.submit('Compare');
  await page.getByText('+description: Theirs').waitFor();
  await inspect(tab, 'job-conflict');
  await tab.submit('Keep my changes');
  await tab.submit('Review changes');
  await page.getByText('+  echo mine').waitFor();
  await button(page.getByRole('dialog'), 'Save').click();

  await tab.shows('full');
  expect((await savedJob(fleet, 'full')).definition).toEqual({
    ...job,
    description: 'Theirs',
    script: 'echo mine\n',
  });

  await link(page, 'Edit').click();
  await field(page, 'Timeout').fill('1h');
  await link(page, 'Cancel').click();
  await tab.submit('Discard');
  await tab.shows('full');
  expect((await savedJob(fleet, 'full')).version).toBe(3);
});

test("a workflow's steps are added, renamed, moved and removed, and it runs", async () => {
  await fleet.apply(
    { name: 'deploy', script: 'echo "deploying $VERSION"', params: [{ name: 'VERSION', required: true }] },
    {
      name: 'release',
      on: 'local',
      steps: [
        { name: 'lint', script: 'true' },
        { name: 'build', script: 'echo 1.2 > "$DROVER_OUTPUTS/version"' },
      ],
    },
  );
  const tab = await site.open('/jobs/default/release/edit');
  const { page } = tab;

  await tab.submit('Add a saved job');
  await field(page, 'Job').fill('deploy');
  await field(page, 'VERSION').fill('{{ steps.build.outputs.version }}');
  await inspect(tab, 'workflow-editor');
  await tab.submit('Add a script');
  await field(page, 'Step name').fill('docs');
  await write(page, 'Script', 'exit 1');
  await field(page, 'If it fails').selectOption('continue');
  await field(page, 'build').check();
  await field(page, 'deploy').uncheck();
  await tab.submit('Move docs up');
  await page
    .getByRole('figure', { name: 'Graph of the steps' })
    .getByRole('button', { name: /^build / })
    .click();
  await field(page, 'Step name').fill('docs');
  await page.getByText('Another step is called docs.').waitFor();
  await field(page, 'Step name').fill('compile');
  await tab.submit('Remove lint');
  await tab.submit('Remove');
  await tab.submit('Save');

  await tab.shows('release');
  expect((await savedJob(fleet, 'release')).definition.steps).toEqual([
    { name: 'compile', script: 'echo 1.2 > "$DROVER_OUTPUTS/version"' },
    { name: 'docs', script: 'exit 1', onFailure: 'continue', needs: ['compile'] },
    { job: 'deploy', params: { VERSION: '{{ steps.compile.outputs.version }}' } },
  ]);
  await page.getByRole('textbox', { name: 'Script', exact: true }).first().waitFor();
  await inspect(tab, 'workflow');
  await page.getByRole('main').getByRole('link', { name: 'Run', exact: true }).click();
  await page.getByText('deploy: 1 server').waitFor();
  await tab.submit('Run');
  await page.waitForURL(/\/runs\/\w+$/);
  const run = await fleet.ended({ id: page.url().split('/').at(-1) ?? '' });
  expect(run.steps?.map(({ status }) => status)).toEqual(['completed', 'failed', 'completed']);
});

test('a template becomes a job, by its short form or in the editor', async () => {
  const tab = await site.open('/templates');
  const { page } = tab;
  await page.getByRole('link', { name: /^pg-backup/ }).waitFor();
  await inspect(tab, 'templates');
  await field(page, 'Search templates').fill('inodes');
  await page.getByRole('link', { name: /^pg-backup/ }).waitFor({ state: 'detached' });
  await page.getByRole('link', { name: /^disk-monitor/ }).click();
  await field(page, 'Schedule').selectOption('Monthly');
  await field(page, 'Servers').fill('all');
  await inspect(tab, 'template');

  await tab.submit('Save the job', { Name: 'disks', MAX_USED_PERCENT: '85' });

  await tab.shows('disks');
  expect((await savedJob(fleet, 'disks')).definition).toMatchObject({
    on: 'all',
    schedules: [{ cron: '0 0 1 * *' }],
    params: expect.arrayContaining([expect.objectContaining({ name: 'MAX_USED_PERCENT', default: '85' })]),
  });

  await page.goto(`${fleet.url}/templates?use=pg-backup`);
  await link(page, 'Open in the editor').click();
  await tab.submit('Save');
  await page.waitForURL(`${fleet.url}/jobs/default/pg-backup`);
  const template = await fleet.api<{ definition: object }>('/job-templates/pg-backup');
  expect((await savedJob(fleet, 'pg-backup')).definition).toEqual(template.definition);
});
