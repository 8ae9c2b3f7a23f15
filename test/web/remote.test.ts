import { randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readProcess } from '../../agent/processes/process-table.ts';
import { MB } from '../../shared/units.ts';
import type { Agent } from '../support/fleet.ts';
import { addAgentWithScratchHome } from '../support/scratch-home.ts';
import { DESKTOP, type Tab } from '../support/tab.ts';
import { until } from '../support/until.ts';
import { inspect } from './support/inspect.ts';
import { sharedSite } from './support/site.ts';

const MARKUP = '<img src=x onerror=alert(1)>';

let agent: Agent;
const site = sharedSite(async (self) => {
  await self.startHub();
  agent = await addAgentWithScratchHome(self.fleet, 'web-1');
});
const { fleet } = site;

async function openTerminal(): Promise<Tab> {
  const tab = await site.open('/servers/web-1');
  await tab.page.getByRole('link', { name: 'Terminal' }).click();
  await tab.submit('Open terminal');
  await prompted(tab);
  return tab;
}

async function prompted({ page }: Tab): Promise<void> {
  await page.getByRole('status').getByText(`${userInfo().username}@web-1`).waitFor();
  await page.locator('.xterm-rows > div').filter({ hasText: /\S/ }).first().waitFor();
}

/** Types the command, and waits for a line of the screen that matches. */
async function ask({ page }: Tab, command: string, answer: RegExp): Promise<string> {
  await page.locator('.xterm textarea').pressSequentially(`${command}\n`);
  const line = page.locator('.xterm-rows > div').filter({ hasText: answer }).last();
  return (await line.innerText()).trim();
}

test('a terminal is a real one, follows the window, is audited, and says how it ended', async () => {
  const tab = await openTerminal();
  const { page } = tab;
  const columns = async (mark: string) =>
    Number((await ask(tab, `echo ${mark}=$(stty size)`, new RegExp(`^${mark}=\\d`))).split(' ')[1]);

  expect(await ask(tab, 'tty', /^\/dev\//)).toMatch(/^\/dev\/pts\/\d+$/);
  expect(await ask(tab, `printf '\\e[32mgot\\e[0m %s\\n' '${MARKUP} é'`, /^got/)).toBe(`got ${MARKUP} é`);
  await ask(
    tab,
    String.raw`printf 'in \e[7m%s\e[0m \e[38;2;150;0;0m%s\e[0m\n' reverse red`,
    /^in reverse red/,
  );
  const coloursOf = (word: string) =>
    page
      .locator('.xterm-rows > div', { hasText: /^in reverse red/ })
      .getByText(word, { exact: true })
      .evaluate((span) => [getComputedStyle(span).color, getComputedStyle(span).backgroundColor]);
  expect(new Set(await coloursOf('reverse')).size).toBe(2);
  expect(await coloursOf('red')).toContain('rgb(150, 0, 0)');
  const wide = await columns('wide');
  await page.setViewportSize({ ...DESKTOP, width: 1000 });
  let tries = 0;
  await expect.poll(() => columns(`try${tries++}`)).toBeLessThan(wide - 30);
  await inspect(tab, 'terminal');

  await page.locator('.xterm textarea').pressSequentially('exit 3\n');
  await page.getByText('Exited with code 3').waitFor();
  await expect
    .poll(async () => (await fleet.client.list('/audit-logs', { actor: 'ada' })).map(({ action }) => action))
    .toEqual(expect.arrayContaining(['terminal.open', 'terminal.close']));
  await tab.submit('New terminal');
  await prompted(tab);
  expect(await ask(tab, 'echo $((6*7))', /^42/)).toBe('42');
});

test('leaving the page asks first, and ends the shell', async () => {
  const tab = await openTerminal();
  const { page } = tab;
  const pid = Number((await ask(tab, 'echo pid=$$', /^pid=\d/)).slice(4));
  await page.keyboard.press('Shift+Escape');
  expect(await page.locator(':focus').innerText()).toBe('Close');

  await page.getByRole('link', { name: 'Overview' }).click();
  await tab.submit('Go back');
  expect(await ask(tab, 'echo still=$$', /^still=\d/)).toBe(`still=${pid}`);
  await page.getByRole('link', { name: 'Overview' }).click();
  await tab.submit('Close terminal');

  await page.waitForURL(`${fleet.url}/servers/web-1`);
  await until(() => !readProcess(pid));
});

test('a terminal that is switched off on the server closes, and the page says how to get it back', async () => {
  const tab = await openTerminal();
  const turn = (word: string) => fleet.cli(['agent', word, 'terminal', '--data', agent.dataDir]);

  expect(await turn('disable')).toMatchObject({ code: 0 });
  expect(await tab.message('alert')).toContain('switched off');
  await tab.page.reload();
  await tab.page.getByText('drover agent enable terminal').waitFor();
  await inspect(tab, 'terminal-off');

  expect(await turn('enable')).toMatchObject({ code: 0 });
  await tab.page.getByRole('button', { name: 'Open terminal' }).waitFor();
});

test('files are listed, read as text and downloaded whole, each at an address of its own', async () => {
  const folder = join(fleet.dir, 'site');
  const archive = randomBytes(3 * MB);
  mkdirSync(join(folder, 'logs & more'), { recursive: true });
  writeFileSync(join(folder, 'logs & more', `${MARKUP}.txt`), `${MARKUP}\nsecond line\n`);
  writeFileSync(join(folder, 'backup.tar.gz'), archive);
  symlinkSync('backup.tar.gz', join(folder, 'latest'));
  const tab = await site.open('/servers/web-1');
  const { page } = tab;

  await page.getByRole('link', { name: 'Files' }).click();
  await page.getByRole('table', { name: 'Files' }).or(page.getByText('This folder is empty')).waitFor();
  await page.getByRole('button', { name: 'Type a path' }).click();
  await page.keyboard.type(`${folder}\n`);
  await page.getByRole('row', { name: /latest → backup\.tar\.gz/ }).waitFor();
  await inspect(tab, 'files');

  await page.getByRole('link', { name: 'logs & more' }).click();
  await page.getByRole('link', { name: `${MARKUP}.txt` }).click();
  await page.getByRole('region', { name: 'Contents' }).waitFor();
  await page.reload();
  expect(await page.getByRole('region', { name: 'Contents' }).innerText()).toMatch(`${MARKUP}\nsecond line`);
  await inspect(tab, 'file');

  await page.getByRole('navigation', { name: 'Path' }).getByRole('link', { name: 'site' }).click();
  await page.getByRole('link', { name: 'backup.tar.gz' }).click();
  await page.getByText('This file is not text').waitFor();
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: 'Download' }).click(),
  ]);
  expect(download.suggestedFilename()).toBe('backup.tar.gz');
  expect(readFileSync(await download.path()).equals(archive)).toBe(true);
});

test('a path that is not there is named', async () => {
  const tab = await site.open('/servers/web-1/files?path=/no/such/place');

  expect(await tab.message('alert')).toContain('/no/such/place');
  expect(await tab.takeErrors()).toEqual([expect.stringMatching(/^404 .*\/files\?/)]);
});

test('a viewer is offered neither, and is told why at their addresses', async () => {
  const { page } = await site.open('/servers/web-1', 'vera');
  const tabs = page.getByRole('navigation', { name: 'Server', exact: true }).getByRole('link');
  await expect.poll(() => tabs.allInnerTexts()).toEqual(['Overview']);

  await page.goto(`${fleet.url}/servers/web-1/terminal`);
  await page.getByText('The terminal is for admins').waitFor();
  await page.goto(`${fleet.url}/servers/web-1/files`);
  await page.getByText('The file browser is for admins').waitFor();
});
