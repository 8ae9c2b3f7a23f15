import type { Locator } from 'playwright-core';
import type { Tab } from '../../support/tab.ts';

/** It can be found as text only where it has stayed text. */
export const MARKUP = '<b>bold</b> & <img src=x>';

export function rowOf({ page }: Tab, text: string): Locator {
  return page.getByRole('row').filter({ hasText: text });
}
