import type { Locator, Page } from 'playwright-core';
import type { Job } from '../../../shared/api/jobs.ts';
import type { Fleet } from '../../support/fleet.ts';

export const MARKUP = '<img src=x onerror=alert(1)><b>bold</b>';

export function savedJob(fleet: Fleet, name: string): Promise<Job> {
  return fleet.api(`/jobs/${name}`);
}

export function button(scope: Page | Locator, name: string): Locator {
  return scope.getByRole('button', { name, exact: true });
}

export function link(scope: Page | Locator, name: string): Locator {
  return scope.getByRole('link', { name, exact: true });
}

export function field(scope: Page | Locator, label: string): Locator {
  return scope.getByLabel(label, { exact: true });
}

/** Replaces the text in a code editor, as a paste would. */
export async function write(page: Page, label: string, text: string): Promise<void> {
  await page.getByRole('textbox', { name: label, exact: true }).press('Control+a');
  await page.keyboard.press('Delete');
  await page.keyboard.insertText(text);
}
