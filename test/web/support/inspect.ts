import { join } from 'node:path';
import axe from 'axe-core';
import { expect } from 'vitest';
import { DESKTOP, PHONE, type Tab } from '../../support/tab.ts';

const LOOKS = [
  { look: 'dark', colorScheme: 'dark', size: DESKTOP },
  { look: 'phone', colorScheme: 'light', size: PHONE },
  { look: 'light', colorScheme: 'light', size: DESKTOP },
] as const;

/**
 * Checks the view as it is now, in both themes and on a phone: axe finds nothing serious, and nothing
 * reaches past the window. With SCREENSHOTS set to a folder, it also saves a picture of each there.
 */
export async function inspect({ page }: Tab, name: string): Promise<void> {
  await page.waitForFunction(() => !document.querySelector('[aria-busy=true]'));
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(`${axe.source}; 0`);
  for (const { look, colorScheme, size } of LOOKS) {
    await page.emulateMedia({ colorScheme, reducedMotion: 'reduce' });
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
    const { violations } = await page.evaluate(() =>
      (window as unknown as { axe: typeof axe }).axe.run({ resultTypes: ['violations'], preload: false }),
    );
    const findings = violations
      .filter(({ impact }) => impact === 'serious' || impact === 'critical')
      .flatMap(({ id, nodes }) =>
        nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
      );
    expect(findings, `${name}, ${look}`).toEqual([]);
  }
}
