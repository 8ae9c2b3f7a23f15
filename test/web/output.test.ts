import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { inspect } from './support/inspect.ts';
import { sharedSite } from './support/site.ts';

const site = sharedSite(async (self) => {
  await self.startHub();
  await self.fleet.untilStatus('local', 'online');
});
const { fleet } = site;
const MARKUP = '<img src=x onerror=alert(1)>';
const eventually = (read) => expect.poll(read, { timeout: 60_000 });

async function open({ id }, { search = '', user = 'ada' } = {}) {
  const tab = await site.open(`/runs/${id}/output/local${search}`, user);
  const { page } = tab;
  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  const view = page.getByRole('region', { name: 'Lines' });
  const row = (number) => page.locator(`[data-line="${number}"]`);
  /** The numbers of the lines that are on the screen. */
  const inView = () =>
    view.evaluate((element) => {
      const { top, bottom } = element.getBoundingClientRect();
      return [...element.querySelectorAll('[data-line]')]
        .filter(
          (each) =>
            each.getBoundingClientRect().bottom > top + 1 && each.getBoundingClientRect().top < bottom - 1,
        )
        .map((each) => Number(each.dataset.line));
    });
  return {
    tab,
    page,
    view,
    row,
    inView,
    shows: (number) => eventually(inView).toContain(number),
    text: (number) => row(number).locator('> :last-child').textContent(),
    button: (name) => page.getByRole('button', { name, exact: true }),
    matches: () => page.getByLabel('Matches').textContent(),
    clipboard: () => page.evaluate(() => navigator.clipboard.readText()),
    download: async (name) => {
      const [file] = await Promise.all([
        page.waitForEvent('download'),
        page.getByRole('link', { name }).click(),
      ]);
      return readFileSync(await file.path(), 'utf8');
    },
  };
}

const entry = (level, message, more = {}) => JSON.stringify({ drover: 1, level, message, ...more });
const TRACEBACK =
  'Traceback (most recent call last):\n  File "backup.py", line 41, in upload\n    client.put(path)\nTimeoutError: no answer';
const REPORT = [
  entry('info', 'dump', { event: 'started' }),
  entry('debug', 'Connected', { logger: 'shop', data: { host: 'db-1', port: 5432 } }),
  `\x1b[1;32m✓\x1b[0m orders \x1b[2m(1,204 rows)\x1b[0m ${MARKUP}`,
  'copying  10%\rcopying  55%\rcopying 100%',
  entry('success', 'dump', { event: 'finished', seconds: 4.2 }),
  entry('warning', 'The disk is 91% full'),
  ...Array(30).fill('waiting for the lock'),
  entry('error', 'The upload failed', { traceback: TRACEBACK }),
  `payload ${'0123456789'.repeat(300)} finish`,
  [30, 31, 32, 33, 34, 35, 36, 37, 90, 93, 97, '41;97', '43;30', 7, '38;5;208', '38;2;255;255;0', '4;3']
    .map((code) => `\x1b[${code}m ${code} \x1b[0m`)
    .join(''),
  entry('info', 'tables', { progress: { current: 30, total: 40 } }),
].join('\n');

test('shows colours, levels, folds and stderr, and markup only as text', async () => {
  const command = 'printf "%s\\n" "$REPORT"; sleep 0.3; printf "%s\\n" "$TRACEBACK" >&2; exit 1';
  const run = await fleet.run({ command, env: { REPORT, TRACEBACK } });
  const { tab, page, row, text, button, inView, shows, matches, download } = await open(run);

  expect(await text(3)).toBe(`✓ orders (1,204 rows) ${MARKUP}`);
  expect(await text(4)).toBe('copying 100%');
  expect(await text(7)).toBe('waiting for the lock29 more times');
  expect(await row(44).getAttribute('data-stream')).toBe('stderr');
  await page.getByRole('img', { name: 'Progress: 75%' }).waitFor();
  await button('Times').click();
  expect(await row(1).locator('time').textContent()).toMatch(/^\d\d:\d\d:\d\d \+\d/);
  await inspect(tab, 'output-clean');

  await button('Terminal').click();
  expect(
    await row(3)
      .getByText('✓')
      .evaluate((span) => getComputedStyle(span).fontWeight),
  ).toBe('700');
  expect(await page.locator('main img').count()).toBe(0);
  await inspect(tab, 'output-terminal');
  expect(await download('Download the raw bytes')).toBe(`${REPORT}\n${TRACEBACK}\n`);
  await button('Clean').click();

  await button('Fold all').click();
  await eventually(inView).toEqual([1, 6, 7, 37, 38, 39, 40, 41, 44]);
  expect(await text(1)).toContain('4 more lines, finished after 4.2s');
  await page.getByLabel('Search the output').fill('CLIENT.put');
  await eventually(matches).toBe('1 of 2');
  await row(37).locator('mark').waitFor();
  await page.keyboard.press('Enter');
  await shows(43);
  await inspect(tab, 'output-search');
  await button('Match case').click();
  await eventually(matches).toBe('No match');
  await page.getByLabel('Search the output').fill('9 finish');
  await row(38).locator('mark').waitFor();

  await page.getByLabel('Search the output').fill('');
  await page.getByText('4 on stderr').waitFor();
  await page.getByLabel('Level').selectOption('warning');
  await eventually(inView).toEqual([6, 37]);
  await page.waitForURL(/\?level=warning$/);
  await page.reload();
  await page.getByRole('link', { name: 'Line 37', exact: true }).click();
  await page.getByLabel('Level').selectOption('');
  await shows(38);
  await page.waitForURL(/\?line=37$/);
});

test('a link leads to its line, inside a fold too, and the keyboard does the rest', async () => {
  const run = await fleet.run({ command: 'seq 5000; yes same | head -50; seq 5051 6000' });
  const { tab, page, row, inView, shows, matches, clipboard } = await open(run, { search: '?line=5020' });
  await shows(5020);
  expect(await row(5020).getAttribute('data-picked')).toBe('true');

  await page.keyboard.press('Home');
  await shows(1);
  await page.keyboard.press('Escape');
  await page.keyboard.type('jjJJ');
  await page.waitForURL(/\?line=2$/);
  await page.keyboard.press('Control+c');
  await eventually(clipboard).toBe('2\n3\n4\n');

  await page.keyboard.press('Control+f');
  await page.keyboard.type('999');
  await eventually(matches).toBe('1 of 6');
  await page.keyboard.press('Escape');
  await page.keyboard.type('N');
  await shows(5999);
  await page.getByLabel('Go to line').fill('5001');
  await page.keyboard.press('Enter');
  await shows(5002);
  await page.keyboard.press('Enter');
  await eventually(async () => (await inView()).filter((line) => line > 5000)[1]).toBe(5051);

  await page.keyboard.press('Escape');
  await page.getByRole('button', { name: 'Copy all' }).click();
  await eventually(async () => (await clipboard()) === (await fleet.output(run))).toBe(true);
  await page.getByRole('button', { name: 'Keys' }).click();
  await inspect(tab, 'output-keys');
  await page.goto(`${fleet.url}/runs/${run.id}/output/local?line=7000`);
  await page.getByText('There is no line 7,000.').waitFor();
});

test('follows a task, redraws its last line, and lets go when the person scrolls up', async () => {
  const [first, second, third, last] = ['first', 'second', 'third', 'last'].map((name) => fleet.signal(name));
  const command = `${first.awaited}; seq 500; printf 10%%; ${second.awaited}; printf '\\r90%%'; ${third.awaited}; echo; seq 502 900; ${last.awaited}`;
  const { tab, page, view, text, button, inView, shows, matches } = await open(
    await fleet.submit({ command }),
  );
  await page.getByText('No output yet').waitFor();

  first.send();
  await shows(501);
  second.send();
  await eventually(() => text(501)).toBe('90%');
  await inspect(tab, 'output-live');
  await view.hover();
  await page.mouse.wheel(0, -1000);
  await eventually(() => button('Follow').getAttribute('aria-pressed')).toBe('false');
  await page.getByLabel('Search the output').fill('90');
  await eventually(matches).toBe('1 of 6');
  await shows(90);
  const before = await inView();

  // What is printed while the hub is away arrives after it.
  await fleet.hub.kill();
  third.send();
  await fleet.startHub();
  await eventually(matches).toBe('1 of 11');
  await page.getByText('Reconnecting to the hub.').waitFor({ state: 'detached' });
  expect((await inView())[0]).toBe(before[0]);
  await button('Follow').click();
  await shows(900);
  last.send();
  await button('Follow').waitFor({ state: 'detached' });
  tab.tolerate(/WebSocket|ERR_CONNECTION|ERR_EMPTY|ERR_SOCKET/);
});

test('seq 1 2000000 leaves the page responsive, live and afterwards, and its download is whole', async () => {
  const [go, last] = [fleet.signal('go'), fleet.signal('over')];
  const run = await fleet.submit({
    command: `${go.awaited}; seq 1 2000000; ${last.awaited}`,
    maxOutput: '20MB',
  });
  const { page, view, text, inView, shows, matches, download } = await open(run);
  await page.evaluate(() => {
    window.mostRows = 0;
    new MutationObserver(() => {
      window.mostRows = Math.max(window.mostRows, document.querySelectorAll('[data-line]').length);
    }).observe(document.body, { childList: true, subtree: true });
  });
  let fetchedBytes = 0;
  page.on('response', (response) => {
    fetchedBytes += Number(response.headers()['content-length'] ?? 0);
  });

  go.send();
  await shows(2_000_000);
  last.send();
  await fleet.ended(run);
  await view.evaluate((element) => element.scrollTo(0, element.scrollHeight / 2));
  await eventually(async () => Math.abs((await inView())[0] - 1_000_000)).toBeLessThan(5000);
  const [middle] = await inView();
  expect(await text(middle)).toBe(String(middle));
  // Even where the scrollbar is squeezed, a short scroll moves by exactly its length.
  for (const turn of [1, 2, 3]) {
    await view.evaluate((element) => element.scrollBy(0, 2000));
    await eventually(async () => (await inView())[0]).toBe(middle + turn * 100);
  }

  await page.getByLabel('Search the output').fill('77');
  await eventually(matches).toBe('1 of 91,478');
  await page.keyboard.press('Shift+Enter');
  await shows(1_999_977);
  expect(await page.evaluate(() => window.mostRows)).toBeLessThanOrEqual(240);
  expect(fetchedBytes).toBeLessThan(5_000_000);
  const file = await download('Download as clean text');
  expect([file.length, file.slice(-16)]).toEqual([14_888_896, '1999999\n2000000\n']);
});

test('says that an output was cut, by how much and where, and so does its download', async () => {
  const run = await fleet.run({ command: 'seq 1 2000000' });
  const { tab, page, button, download } = await open(run);

  await page.getByText('This output was cut: 4.2 MB were not kept').waitFor();
  await button('Show where').click();

  await page.locator('[data-stream=gap][data-picked]').waitFor();
  await inspect(tab, 'output-cut');
  const note = `[drover: ${run.tasks[0].droppedBytes} bytes of output are missing here`;
  expect((await download('cut by 4.2 MB')).includes(note)).toBe(true);
});

test('lines that wrap keep their place while more of them are fetched', async () => {
  const run = await fleet.run({
    command: `awk 'BEGIN { for (n = 1; n <= 3000; n++) printf "%0" (n % 7) * 100 + 1 "d\\n", n }'`,
  });
  const { view, row, shows } = await open(run, { search: '?line=2000' });
  await shows(2000);
  const top = async (number) => (await row(number).boundingBox()).y;
  const before = await top(2000);

  await view.evaluate((element) => element.scrollBy(0, -3000));
  await row(1870).waitFor();

  expect(await top(2000)).toBeCloseTo(before + 3000, 0);
});

test('artifacts are downloaded by anyone, and deleted only with the right and after a question', async () => {
  const script = `echo saved; echo a,b > "$DROVER_ARTIFACTS/<b>report.csv"; ln -s /etc "$DROVER_ARTIFACTS/link"; drover-task output version '${MARKUP}'`;
  await fleet.apply({ name: 'report', script, on: 'local' });
  const run = await fleet.run({ job: 'report' });

  const viewer = await open(run, { user: 'vera' });
  expect(await viewer.download('Download <b>report.csv')).toBe('a,b\n');
  expect(await viewer.button('Delete <b>report.csv').count()).toBe(0);
  await viewer.page.getByRole('table', { name: 'Outputs' }).getByText(MARKUP).waitFor();

  const { tab, page, button } = await open(run);
  await button('Delete <b>report.csv').waitFor();
  await inspect(tab, 'output-artifacts');
  await button('Delete <b>report.csv').click();
  await button('Delete').click();
  await page.getByRole('link', { name: 'Download <b>report.csv' }).waitFor({ state: 'detached' });
  expect(
    (await fleet.api(`/runs/${run.id}/artifacts`)).items.filter(({ status }) => status === 'stored'),
  ).toEqual([]);
});

test("on a run's page, the newest line of a live output is within the window", async () => {
  await fleet.addAgent('second');
  const run = await fleet.submit({ command: 'seq 1 200; sleep 600', on: 'all' });
  const tab = await site.open(`/runs/${run.id}`);
  const last = tab.page.locator('[data-line="200"]');

  await expect
    .poll(() => last.evaluate((row) => innerHeight - row.getBoundingClientRect().bottom))
    .toBeGreaterThan(0);
  await inspect(tab, 'run-live');
  await fleet.api(`/runs/${run.id}/cancel`, { method: 'POST' });
});
