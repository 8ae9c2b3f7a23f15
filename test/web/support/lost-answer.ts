import type { Page } from 'playwright-core';

/** The next run that the page starts reaches the hub, and its answer never reaches the page. */
export async function loseNextStart(page: Page): Promise<void> {
  let isLost = true;
  await page.route(/\/api\/v1\/runs(\/\w+\/rerun)?\??$/, async (route) => {
    if (!isLost || !route.request().headers()['idempotency-key']) return route.continue();
    isLost = false;
    await route.fetch();
    await route.abort();
  });
}
