import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { expect, test } from 'vitest';
import type { Run } from '../../shared/api/runs.ts';
import { copyRows, widen } from '../support/copied-rows.ts';
import { inspect } from './support/inspect.ts';
import { loseNextStart } from './support/lost-answer.ts';
import { sharedSite } from './support/site.ts';

let backup: Run;
const site = sharedSite(async (self) => {
  await self.startHub();
  const script = 'echo dumping; echo "gzip: <i>No Space</i> left (a.*b)" >&2; exit 1';
  await self.fleet.apply({ name: 'nightly-backup', script });
  backup = await self.fleet.run({ job: 'nightly-backup' });
  const { id } = await self.fleet.run({ command: 'seq -f "row %g" 250' });
  copyRows(self.fleet, 'runs', `id = '${id}'`, 60, {
    id: `'0' || printf('%015d', n)`,
    command: `'vacuumdb shard-' || n`,
    createdAt: 'createdAt - (61 - n) * 3500000',
    startedAt: 'finishedAt - (61 - n) * 3600000',
    chunkCount: '0',
  });
});
const { fleet } = site;

const titles = (page: Page): Promise<string[]> => page.getByRole('table').getByRole('link').allInnerTexts();
const SOON = { timeout: 60_000 };

test('the history is filtered, sorted as a whole and exported, all from its address', async () => {
  const tab = await site.open('/runs', 'vera');
  const { page } = tab;
  await expect.poll(() => titles(page), SOON).toHaveLength(50);
  expect(await titles(page)).not.toContain('vacuumdb shard-1');

  await page.getByLabel('Order').selectOption('Longest first');
  await expect.poll(async () => (await titles(page))[0], SOON).toBe('vacuumdb shard-1');
  await tab.submit('Show more');
  await expect.poll(() => titles(page), SOON).toHaveLength(62);
  await tab.submit('Started');
  await page.waitForURL(`${fleet.url}/runs?sort=oldest`);
  await page.getByLabel('Period').selectOption('Last 24 hours');
  await expect.poll(() => titles(page), SOON).toHaveLength(26);
  await inspect(tab, 'history');
  expect(await page.getByRole('button', { name: 'Run again' }).count()).toBe(0);

  await page.getByLabel('Command contains').fill('SHARD-6');
  await page.waitForURL(/command=SHARD-6/);
  await page.reload();
  await expect.poll(() => titles(page), SOON).toEqual(['vacuumdb shard-60']);
  const download = page.waitForEvent('download');
  await page.getByRole('link', { name: 'Export CSV' }).click();
  const records = readFileSync(await (await download).path(), 'utf8').split('\r\n');
  expect(records).toEqual([expect.stringMatching(/^id,/), expect.stringContaining('shard-60'), '']);

  await tab.submit('Clear filters');
  await page.getByLabel('Status', { exact: true }).selectOption('Any failure');
  await expect.poll(() => titles(page), SOON).toEqual(['nightly-backup']);
  await fleet.run({ command: 'exit 9' });
  await expect.poll(() => titles(page), SOON).toEqual(['nightly-backup', 'exit 9']);
  await page.getByLabel('Period').selectOption('Between…');
  await page.getByLabel('Until').fill('2001-01-01T09:30');
  await page.getByText('No run fits these filters').waitFor();
  expect(new URL(page.url()).searchParams.get('until')).toBe('2001-01-01T09:30:00.000Z');

  await page.goto(`${fleet.url}/runs?status=bogus&since=xx`);
  await page.getByText(/no status "bogus".*"since" takes a date/).waitFor();
  await inspect(tab, 'history-wrong');
  await tab.submit('Clear the filters');
  await page.getByRole('table').waitFor();
});

test('a row has its directory and exit code, and is run again once, though the answer is lost', async () => {
  await fleet.run({ command: 'exit 42', dir: fleet.dir });
  const tab = await site.open('/runs');
  const { page } = tab;
  await page.getByRole('cell', { name: '42', exact: true }).waitFor();
  await inspect(tab, 'history-again');
  await page.getByLabel('Job name').fill('back');
  await page.getByLabel('Server name').fill('oca');
  await page.waitForURL(/server=oca/);
  await page.getByText('must be given by its whole name').waitFor();
  const suggested = () => page.locator('datalist option').evaluateAll((all) => all.map(({ value }) => value));
  await expect.poll(suggested, SOON).toEqual(['nightly-backup', 'local']);
  await page.goto(`${fleet.url}/runs`);
  await page.getByLabel('Directory').fill(fleet.dir);
  await expect.poll(() => titles(page), SOON).toEqual(['exit 42']);

  const again = async (): Promise<void> => {
    await page
      .getByRole('row')
      .filter({ hasText: `in ${fleet.dir}` })
      .last()
      .getByLabel('Run again')
      .click();
    await tab.submit('Run on 1 server');
  };
  await loseNextStart(page);
  await again();
  await page.getByText('it may have started').waitFor();
  await expect.poll(() => titles(page), SOON).toHaveLength(2);
  await again();
  await tab.shows('exit 42');
  expect(await fleet.client.list('/runs', { dir: fleet.dir })).toHaveLength(2);
  expect(await tab.takeErrors()).toEqual([expect.stringContaining('ERR_FAILED')]);
});

test('a search marks its match as text, goes on when asked, and leads to the line', async () => {
  const tab = await site.open('/search?text=row', 'vera');
  const { page } = tab;
  await page.getByText(/lines found so far/).waitFor();
  await page.getByRole('heading', { name: 'seq -f "row %g" 250' }).waitFor();
  await tab.submit('Search on');
  await page.getByRole('link', { name: 'local:200 row 200' }).waitFor();

  await tab.submit('Search', { 'Text to find': 'no space</i> left (a.*' });
  await page.getByText('1 line found.').waitFor();
  await page.getByLabel('Ignore case').click();
  await page.getByText('No line contains that').waitFor();
  await page.getByLabel('Ignore case').click();
  await page.getByText('1 line found.').waitFor();
  expect(await page.locator('mark').allInnerTexts()).toEqual(['No Space</i> left (a.*']);
  await inspect(tab, 'search');

  await page.getByRole('link', { name: /gzip: <i>No Space/ }).click();
  await page.getByRole('region', { name: 'local' }).getByText('Exit code', { exact: true }).waitFor();
  // Which of stdout and stderr is read first is a matter of chance.
  expect(page.url()).toMatch(new RegExp(`/runs/${backup.id}\\?task=${backup.tasks[0]?.id}&line=[12]$`));
  await inspect(tab, 'run-one-server');
});

test('of 5,000 servers only those in view are drawn, and the keyboard reaches the last', async () => {
  const run = await fleet.run({ command: 'uname -s' });
  widen(fleet, run, 4999);
  const tab = await site.open(`/runs/${run.id}`);
  const { page } = tab;
  const grid = page.getByRole('listbox');
  await page.getByRole('button', { name: /^completed 5000 servers/ }).waitFor();
  expect(await grid.getByRole('option').count()).toBeLessThan(200);

  for (const key of ['End', 'ArrowLeft', 'Enter']) await grid.press(key);
  await page.waitForURL(/server=node-4998/);
  await grid.getByRole('option', { name: 'node-4998', selected: true }).waitFor();
  await inspect(tab, 'run-wide');

  await page.getByLabel('Find a server').fill('node-12');
  await page.waitForURL(/name=node-12/);
  await tab.submit('Table');
  await tab.submit('CPU');
  await page.waitForURL(/sort=cpu/);
  await tab.submit('CPU');
  await page.getByRole('row').nth(1).getByText('node-1299').waitFor();
  await inspect(tab, 'run-table');
});
