import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { afterAll, afterEach, beforeEach, expect, test } from 'vitest';
import { addPerson, PASSWORD } from '../support/people.ts';
import type { Tab } from '../support/tab.ts';
import { sharedLab } from './support/fixtures.ts';
import { SignInSite } from './support/sign-in-site.ts';
import type { WholeServer } from './support/whole-server.ts';

let site: SignInSite;
let enrolled: WholeServer;
let newcomer: WholeServer;
let tab: Tab;

// nginx cuts /ops off and does not pass the host on, so the hub has only --public-url to go by.
const lab = sharedLab(async (lab) => {
  [site, enrolled, newcomer] = await Promise.all([
    SignInSite.start(lab, { headers: { 'X-Forwarded-For': '$proxy_add_x_forwarded_for' } }),
    lab.bootServer(),
    lab.bootServer(),
  ]);
  await site.startNewHub();
  await Promise.all([addPerson(lab, 'ada', 'hub admin'), lab.enrol(enrolled, 'web-1')]);
});
afterAll(() => site?.close());

beforeEach(async () => {
  tab = await site.newTab();
});

afterEach(async () => {
  const errors = await tab.takeErrors();
  await tab.page.context().close();
  // A request to another host would be in the console, as a breach of the Content-Security-Policy.
  expect(errors, 'the console').toEqual([]);
  const paths = (await site.nginx.requests()).map(({ path }) => path);
  expect(paths).toContain('/ops/api/v1/auth/login');
  expect(paths.filter((path) => !path.startsWith('/ops/'))).toEqual([]);
});

const link = (name: string) => tab.page.getByRole('link', { name, exact: true });
const line = (number: number) => tab.page.locator(`[data-line="${number}"]`);
const untilLive = () => tab.page.getByRole('banner').getByText('Live', { exact: true }).waitFor();

/** Goes to a view while signed out, and signs in where that leads. */
async function signInAt(view: string): Promise<void> {
  await tab.page.goto(lab.url + view);
  await tab.shows('Sign in');
  await tab.submit('Sign in', { 'User name': 'ada', Password: PASSWORD });
  await untilLive();
}

async function download(name: string): Promise<{ name: string; bytes: Buffer }> {
  const [file] = await Promise.all([tab.page.waitForEvent('download'), link(name).click()]);
  return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
}

test('a deep link leads through the sign-in to its view, which is there again after a reload', async () => {
  const run = await lab.run({ on: 'web-1', command: 'seq -f "row %g" 5000' });
  const view = `/runs/${run.id}/output/web-1?line=3000`;
  const picked = tab.page.locator('[data-picked]').getByText('row 3000');

  await signInAt(view);

  await picked.waitFor();
  expect(tab.page.url()).toBe(lab.url + view);

  await tab.page.reload();

  await untilLive();
  await picked.waitFor();
  expect(tab.page.url()).toBe(lab.url + view);
});

test("a run's output arrives while it runs, in spite of nginx's buffers, and can be downloaded", async () => {
  const [more, end] = [lab.signal('more'), lab.signal('end')];
  const command = `echo first; ${more.awaited}; echo second; ${end.awaited}; echo last`;
  const run = await lab.submit({ on: 'web-1', command });
  await signInAt(`/runs/${run.id}/output/web-1`);
  await line(1).getByText('first').waitFor();

  more.send();

  await line(2).getByText('second').waitFor();
  expect((await lab.show(run)).status).toBe('running');

  end.send();

  await line(3).getByText('last').waitFor();
  await lab.ended(run);
  expect(String((await download('Download as clean text')).bytes)).toBe('first\nsecond\nlast\n');
});

test('the line of "Add a server" enrols a server, which appears live and opens a terminal', async () => {
  const { page } = tab;
  await signInAt('/');
  await tab.shows('Dashboard');
  await page
    .getByRole('navigation')
    .getByRole('link', { name: /^Servers/ })
    .click();
  await link('Add a server').click();
  await tab.submit('Make the line', { Labels: 'role=db' });
  const toPaste = await page.getByRole('figure', { name: 'the line to paste' }).locator('pre').innerText();

  await newcomer.sh(`${toPaste} --name db-1`);

  await page.getByRole('dialog').getByText('db-1 has joined, and is online.').waitFor();
  await tab.submit('Done');
  await page
    .getByRole('row', { name: /db-1 online role=db/ })
    .getByRole('link', { name: 'db-1' })
    .click();
  await link('Terminal').click();
  await tab.submit('Open terminal');
  await page.getByRole('status').getByText('root@db-1').waitFor();

  await page.keyboard.type('echo "on $(uname -n)."\n');

  await page.getByText(`on ${newcomer.host.name}.`).waitFor();
  await page.keyboard.type('exit 3\n');
  await page.getByText('Exited with code 3').waitFor();
});

test("a file that is larger than nginx's buffers is found in the file browser, and downloaded whole", async () => {
  const name = 'shop dump #1.bin';
  const sum = await enrolled.sh(`head -c 5M /dev/urandom | tee '/srv/${name}' | sha256sum`);
  await signInAt('/servers/web-1/files?path=%2Fsrv');
  await link(name).click();

  const file = await download('Download');

  expect(file.name).toBe(name);
  expect(`${createHash('sha256').update(file.bytes).digest('hex')}  -\n`).toBe(sum);
});
