import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type axe from 'axe-core';
import type { Page } from 'playwright-core';
import { expect } from 'vitest';
import { DESKTOP, PHONE, type Tab } from '../../support/tab.ts';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

/** Every rule meets each theme and each size. The last look differs from the first only in its colours. */
const LOOKS = [
  { look: 'dark', colorScheme: 'dark', size: DESKTOP, coloursOnly: false },
  { look: 'phone', colorScheme: 'light', size: PHONE, coloursOnly: false },
  { look: 'light', colorScheme: 'light', size: DESKTOP, coloursOnly: true },
] as const;

/** Their findings are never serious, and they are slow. */
const MILD_RULES = ['region', 'landmark-unique', 'heading-order', 'aria-allowed-role'];

/**
 * Checks the view as it is now, in both themes and on a phone: axe finds nothing serious, and nothing
 * reaches past the window. With SCREENSHOTS set to a folder, it also saves a picture of each there.
 */
export async function inspect({ page }: Tab, name: string): Promise<void> {
  await page.waitForFunction(() => !document.querySelector('[aria-busy=true]'));
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(`${AXE}; 0`);
  for (const { look, colorScheme, size, coloursOnly } of LOOKS) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize(size);
    await expect
      .poll(() => page.evaluate(() => document.documentElement.scrollWidth), {
        message: `the width of ${name}, ${look}`,
        timeout: 15_000,
      })
      .toBeLessThanOrEqual(size.width);
    const { SCREENSHOTS } = process.env;
    if (SCREENSHOTS)
      await page.screenshot({
        path: join(SCREENSHOTS, `${name}-${look}.png`),
        fullPage: true,
        caret: 'initial',
      });
    expect(await seriousFindings(page, coloursOnly), `${name}, ${look}`).toEqual([]);
  }
}

function seriousFindings(page: Page, coloursOnly: boolean): Promise<string[]> {
  const choice: axe.RunOptions = coloursOnly
    ? { runOnly: ['color-contrast', 'link-in-text-block'] }
    : { rules: Object.fromEntries(MILD_RULES.map((id) => [id, { enabled: false }])) };
  // Sifted in the page, since the whole result is large.
  return page.evaluate(async (options) => {
    const { violations } = await (window as unknown as { axe: typeof axe }).axe.run({
      ...options,
      resultTypes: ['violations'],
      preload: false,
    });
    return violations
      .filter(({ impact }) => impact === 'serious' || impact === 'critical')
      .flatMap(({ id, nodes }) =>
        nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
      );
  }, choice);
}
