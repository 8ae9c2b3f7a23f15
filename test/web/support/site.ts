import { type Browser, chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { CHROMIUM_FLAGS, findChromium } from '../../support/browser.ts';
import { Fleet } from '../../support/fleet.ts';
import { addPerson, MANY_SIGN_INS, PASSWORD } from '../../support/people.ts';
import { Tab } from '../../support/tab.ts';

export function launchBrowser(): Promise<Browser> {
  return chromium.launch({ executablePath: findChromium(), args: CHROMIUM_FLAGS });
}

/** A real hub and a browser. */
export class Site<Kind extends Fleet = Fleet> {
  browser!: Browser;
  private readonly tabs: Tab[] = [];

  constructor(readonly fleet: Kind) {}

  /** A hub with its local agent, the hub admin ada, and in the default project the viewer vera. */
  async startHub(args: string[] = []): Promise<void> {
    await this.fleet.startHub([...MANY_SIGN_INS, ...args]);
    await addPerson(this.fleet, 'ada', 'hub admin');
    await addPerson(this.fleet, 'vera', { default: 'viewer' });
  }

  /** Signed out, and blank. */
  async newTab(): Promise<Tab> {
    const tab = await Tab.open(this.browser);
    this.tabs.push(tab);
    return tab;
  }

  /** Opens a view as that user, and waits until it is live. */
  async open(path: string, username = 'ada'): Promise<Tab> {
    const tab = await this.newTab();
    const data = { username, password: PASSWORD, cookie: true };
    await tab.page.request.post(`${this.fleet.url}/api/v1/auth/login`, { data, failOnStatusCode: true });
    await tab.page.goto(this.fleet.url + path);
    await tab.page.getByRole('banner').getByText('Live', { exact: true }).waitFor();
    return tab;
  }

  /** Returns what their consoles held, less what a test has taken. */
  async closeTabs(): Promise<string[]> {
    const errors: string[] = [];
    for (const tab of this.tabs.splice(0)) {
      errors.push(...(await tab.takeErrors()));
      await tab.page.context().close();
    }
    return errors;
  }
}

/** One site for all the tests of a file. A test fails if it leaves an error in a console. */
export function sharedSite(prepare: (site: Site) => Promise<unknown> = (site) => site.startHub()): Site {
  return share(new Site(new Fleet()), async (site) => {
    site.browser = await launchBrowser();
    await prepare(site);
  });
}

/** `start` gives it a browser and a hub. */
export function share<Shared extends Site>(site: Shared, start: (site: Shared) => Promise<unknown>): Shared {
  beforeAll(async () => {
    await start(site);
  });
  afterEach(async () => expect(await site.closeTabs(), 'the console').toEqual([]));
  afterAll(async () => {
    await site.browser?.close();
    await site.fleet.close();
  });
  return site;
}
