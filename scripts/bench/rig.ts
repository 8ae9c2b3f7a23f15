import type { Browser } from 'playwright-core';
import { STANDARD_PATH } from '../../agent/processes/accounts.ts';
import { Fleet } from '../../test/support/fleet.ts';
import type { Process, ProcessOptions } from '../../test/support/process.ts';
import { pathOf } from './peers/tools.ts';

/** A fleet whose scratch folder the peers use too. Every contender gets the same bare environment from it. */
class CleanFleet extends Fleet {
  private closing: Promise<void> | undefined;

  override spawn(command: string[], options: ProcessOptions = {}): Process {
    // An interrupted scenario goes on for a moment, and must not start anything more.
    if (this.closing) throw new Error('The benchmark is stopping.');
    const env = { PATH: STANDARD_PATH, LANG: 'C.UTF-8', ...options.env };
    return super.spawn(command, { ...options, env });
  }

  override close(): Promise<void> {
    this.closing ??= super.close();
    return this.closing;
  }
}

/** Owns all that a scenario starts, so that one call stops it. */
export class Rig {
  private readonly fleets: Fleet[] = [];
  private readonly browsers: Promise<Browser>[] = [];
  private isClosed = false;

  /** A hub with ordinary settings, and no server yet. */
  async startFleet(): Promise<Fleet> {
    if (this.isClosed) throw new Error('The benchmark is stopping.');
    const fleet = new CleanFleet();
    this.fleets.push(fleet);
    await fleet.startHub(['--no-agent']);
    return fleet;
  }

  startBrowser(): Promise<Browser> {
    if (this.isClosed) throw new Error('The benchmark is stopping.');
    // Loaded only here, so that it weighs on no other scenario.
    const browser = import('playwright-core').then(({ chromium }) =>
      chromium.launch({ executablePath: pathOf('chromium') }),
    );
    this.browsers.push(browser);
    return browser;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    const results = await Promise.allSettled([
      ...this.browsers.map(async (browser) => (await browser).close()),
      ...this.fleets.map((fleet) => fleet.close()),
    ]);
    for (const result of results) if (result.status === 'rejected') throw result.reason;
  }
}
