import type { Browser, Page } from 'playwright-core';
import { MINUTE } from '../../shared/units.ts';

export const DESKTOP = { width: 1360, height: 860 };
export const PHONE = { width: 390, height: 800 };

/** A page with cookies of its own. */
export class Tab {
  private readonly errors: string[] = [];
  private readonly tolerated: RegExp[] = [];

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
    const context = await browser.newContext({
      viewport: DESKTOP,
      locale: 'en-GB',
      timezoneId: 'UTC',
      // A turning icon would have the page drawn sixty times a second.
      reducedMotion: 'reduce',
    });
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

  /**
   * Such errors do not count in this tab, whenever they come. A live view may ask once more for what has just been
   * deleted, or with a session that has just ended.
   */
  tolerate(pattern: RegExp): void {
    this.tolerated.push(pattern);
  }

  /** What went to the console since the last call. A failed request is given as `STATUS URL`. */
  async takeErrors(): Promise<string[]> {
    // Its answer comes after the messages that are on their way.
    await this.page.evaluate('0');
    return this.errors.splice(0).filter((error) => !this.tolerated.some((pattern) => pattern.test(error)));
  }
}
