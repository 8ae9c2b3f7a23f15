import { setTimeout as sleep } from 'node:timers/promises';
import type { Browser, Page } from 'playwright-core';
import type { Run } from '../../../shared/api/runs.ts';
import { MB, SECOND } from '../../../shared/units.ts';
import type { Fleet } from '../../../test/support/fleet.ts';
import { addPerson, MANY_SIGN_INS, PASSWORD } from '../../../test/support/people.ts';
import { DESKTOP } from '../../../test/support/tab.ts';
import { absolute, atMost, compared, type Figure } from '../figure.ts';
import type { Rig } from '../rig.ts';
import { expectCompleted } from '../verify.ts';
import type { Scenario } from './scenario.ts';

const SERVER = 'server-1';
const USER = 'bench';
const LINES = 2_000_000;
const OPENINGS = 7;
/** For the new hub and the new tab to finish starting, and the last tab to go. They share the cores with the page. */
const SETTLE_MS = 2 * SECOND;
/** At each, it jumps on through the output and then turns the wheel. */
const STOPS = 200;
/** By then the page's code is compiled, and its caches are full. */
const WARM_STOPS = 40;

const runUrl = (fleet: Fleet, run: Run): string => `${fleet.url}/runs/${run.id}`;

export const webScenario: Scenario = {
  name: 'web',
  summary: `the web app's first load, and ${LINES.toLocaleString('en')} lines of output in Chromium`,
  tools: ['chromium'],
  measure,
};

async function measure(rig: Rig): Promise<Figure[]> {
  const fleet = await rig.startFleet();
  await fleet.addAgent(SERVER);
  await addPerson(fleet, USER, 'hub admin');
  const run = await fleet.run({ command: `seq 1 ${LINES}`, on: SERVER, maxOutput: 32 * MB });
  expectCompleted(run);
  const browser = await rig.startBrowser();
  const inTab = async <Result>(work: (page: Page) => Promise<Result>): Promise<Result> => {
    const page = await signedIn(browser, fleet);
    return work(page).finally(() => page.context().close());
  };

  const scriptBytes = await inTab((page) => firstLoadBytes(page, fleet));
  const openings: number[] = [];
  for (let round = 0; round < OPENINGS; round++) {
    // A new hub has no index of the lines, and has compiled none of the code that builds one.
    await fleet.hub.kill();
    await fleet.startHub(['--no-agent', ...MANY_SIGN_INS]);
    await fleet.untilStatus(SERVER, 'online');
    openings.push(await inTab((page) => timeOpening(page, runUrl(fleet, run))));
  }
  const { early, late } = await inTab((page) => memoryWhileScrolling(page, runUrl(fleet, run)));
  return [
    absolute('script of the first load, gzipped', scriptBytes / 1000, 'kB', atMost(200)),
    absolute('2,000,000 lines opened, cold', openings, 'ms', atMost(SECOND)),
    compared({
      work: 'page memory, scrolled to the end',
      unit: 'MB',
      drover: [late],
      against: { name: 'a fifth of the way', samples: [early] },
      target: atMost(1.25),
    }),
  ];
}

/** With an empty cache. */
async function signedIn(browser: Browser, fleet: Fleet): Promise<Page> {
  const context = await browser.newContext({ viewport: DESKTOP });
  const data = { username: USER, password: PASSWORD, cookie: true };
  await context.request.post(`${fleet.url}/api/v1/auth/login`, { data, failOnStatusCode: true });
  return context.newPage();
}

/** Every script that the dashboard has fetched by the time that the network is quiet. */
async function firstLoadBytes(page: Page, fleet: Fleet): Promise<number> {
  // Chromium would otherwise take Brotli, where it is offered.
  await page.setExtraHTTPHeaders({ 'accept-encoding': 'gzip' });
  await page.goto(`${fleet.url}/`);
  await page.getByRole('heading', { name: 'Dashboard', exact: true }).waitFor();
  await page.waitForFunction(() => !document.querySelector('[aria-busy=true]'));
  await page.waitForLoadState('networkidle');
  const bytes = await page.evaluate(() =>
    (performance.getEntriesByType('resource') as PerformanceResourceTiming[])
      .filter(({ name }) => new URL(name).pathname.endsWith('.js'))
      .reduce((sum, { encodedBodySize }) => sum + encodedBodySize, 0),
  );
  if (bytes === 0) throw new Error('The dashboard loaded no script.');
  return bytes;
}

/** By the page's own clock, from the start of the navigation to the frame that has lines, and the count of all. */
async function timeOpening(page: Page, url: string): Promise<number> {
  await sleep(SETTLE_MS);
  await page.goto(url, { waitUntil: 'commit' });
  const shownAt = await page.waitForFunction(
    (count) =>
      document.querySelector('[data-line]') &&
      document.querySelector('main')?.textContent?.includes(count) &&
      performance.now(),
    `${LINES.toLocaleString('en')} lines`,
  );
  return Number(await shownAt.jsonValue());
}

/** In MB: the script's heap and the page's nodes, after a garbage collection. */
async function memoryWhileScrolling(page: Page, url: string): Promise<{ early: number; late: number }> {
  await timeOpening(page, url);
  const devtools = await page.context().newCDPSession(page);
  const used = async (): Promise<number> => {
    await devtools.send('HeapProfiler.collectGarbage');
    const { usedSize, embedderHeapUsedSize } = await devtools.send('Runtime.getHeapUsage');
    return (usedSize + embedderHeapUsedSize) / MB;
  };
  const view = page.getByRole('region', { name: 'Lines' });
  await view.hover();
  let early = 0;
  let line = 0;
  for (let stop = 1; stop <= STOPS; stop++) {
    await view.evaluate((element, share) => element.scrollTo(0, element.scrollHeight * share), stop / STOPS);
    line = await untilLineAfter(page, line + LINES / STOPS / 4);
    await page.mouse.wheel(0, 2000);
    if (stop === WARM_STOPS) early = await used();
  }
  await page.locator(`[data-line="${LINES}"]`).waitFor();
  return { early, late: await used() };
}

/** Returns the first line in the page. Each line of this output is its own number. */
async function untilLineAfter(page: Page, least: number): Promise<number> {
  const found = await page.waitForFunction((line) => {
    const row = document.querySelector<HTMLElement>('[data-line]');
    const number = Number(row?.dataset.line);
    return number > line && row?.lastElementChild?.textContent === String(number) && number;
  }, least);
  return Number(await found.jsonValue().finally(() => found.dispose()));
}
