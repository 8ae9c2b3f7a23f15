import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Browser, chromium, type Page } from 'playwright-core';
import { MINUTE } from '../../../shared/units.ts';
import { until } from '../../support/until.ts';
import type { Host } from './network.ts';
import { system } from './system.ts';

/**
 * Debian's Chromium, which trusts `authorities` as if its user had imported them. It needs a host of its own:
 * it drops its requests whenever a network comes or goes, and in the lab's own namespace they do all the time.
 */
export async function launchChromium(host: Host, home: string, authorities: string[]): Promise<Browser> {
  const store = join(home, '.pki/nssdb');
  mkdirSync(store, { recursive: true });
  await system('certutil', '-d', `sql:${store}`, '-N', '--empty-password');
  for (const [index, authority] of authorities.entries()) {
    const file = join(home, `authority-${index}.pem`);
    writeFileSync(file, authority);
    await system('certutil', '-d', `sql:${store}`, '-A', '-t', 'C,,', '-n', `lab-${index}`, '-i', file);
  }
  const executablePath = join(home, 'chromium');
  writeFileSync(executablePath, `#!/bin/sh\nexec ${host.prefix.join(' ')} chromium "$@"\n`, { mode: 0o755 });
  await until(() =>
    system('ip', '-n', host.name, 'link', 'show', 'eth0').then((link) => link.includes('state UP')),
  );
  return chromium.launch({ executablePath, env: { PATH: process.env.PATH, HOME: home } });
}

/** A page with cookies of its own. */
export class Tab {
  private readonly errors: string[] = [];

  private constructor(readonly page: Page) {
    page.on('pageerror', (error) => this.errors.push(String(error)));
    // Chromium reports breaches of a Content-Security-Policy here too.
    page.on('console', (message) => {
      if (!['error', 'warning'].includes(message.type())) return;
      const status = /^Failed to load resource: .* status of (\d+)/.exec(message.text())?.[1];
      const { url } = message.location();
      // For an answer that is not one of our pages, Chromium looks for an icon, at a time of its own choosing.
      if (status && url.endsWith('/favicon.ico')) return;
      this.errors.push(status ? `${status} ${url}` : message.text());
    });
  }

  static async open(browser: Browser): Promise<Tab> {
    const context = await browser.newContext();
    context.setDefaultTimeout(MINUTE);
    return new Tab(await context.newPage());
  }

  /** Fills in the fields by their labels, and presses the button. */
  async submit(button: string, fields: Record<string, string> = {}): Promise<void> {
    for (const [label, value] of Object.entries(fields)) {
      await this.page.getByLabel(label, { exact: true }).fill(value);
    }
    await this.page.getByRole('button', { name: button, exact: true }).click();
  }

  /** Waits for a page with this heading, and for its script. */
  async shows(heading: string): Promise<void> {
    await this.page.getByRole('heading', { name: heading, exact: true }).waitFor();
    await this.page.waitForLoadState();
  }

  /** Waits for a message of this kind. */
  message(role: 'alert' | 'status'): Promise<string> {
    return this.page.getByRole(role).filter({ hasText: /./ }).innerText();
  }

  /** What went to the console since the last call. A failed request is given as `STATUS URL`. */
  async takeErrors(): Promise<string[]> {
    // Its answer comes after the messages that are on their way.
    await this.page.evaluate('0');
    return this.errors.splice(0);
  }
}
