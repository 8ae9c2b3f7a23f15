import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { copyRows } from '../support/copied-rows.ts';
import { addTemplate, scriptTemplate, startAppHub } from './support/apps.ts';
import { inspect } from './support/inspect.ts';
import { write } from './support/jobs.ts';
import { sharedSite } from './support/site.ts';

const site = sharedSite(startAppHub);
const { fleet } = site;

const OWN = `id: notes
name: Notes <b>café</b>
description: Keeps notes.
category: service
version: "2.0"
methods:
  - id: script
    type: script
    script: "true"
`;

test('the catalogue is searched by text, category and tag, and its address keeps them', async () => {
  await addTemplate(fleet, scriptTemplate('tagged', { script: 'true' }, { tags: ['ours', 'small'] }));
  await addTemplate(fleet, scriptTemplate('other', { script: 'true' }, { tags: ['ours'] }));
  const tab = await site.open('/');
  const { page } = tab;
  const shown = () => page.getByRole('list', { name: 'Templates' }).getByRole('heading').allInnerTexts();
  await page.keyboard.type('gp');
  await expect.poll(shown).toContain('Uptime Kuma');
  await inspect(tab, 'apps-catalog');

  await page.getByRole('button', { name: 'ours' }).first().click();
  await expect.poll(shown).toEqual(['other', 'tagged']);
  await page.getByRole('button', { name: 'small' }).click();
  await page.getByRole('button', { name: 'Development' }).click();
  await page.waitForURL(`${fleet.url}/catalog?tags=ours%2Csmall&category=development`);
  await page.reload();
  await expect.poll(shown).toEqual(['tagged']);

  await page.getByLabel('Search the catalogue').fill('kuma');
  await page.getByRole('link', { name: 'Show them all' }).click();
  await page.getByLabel('Search the catalogue').fill('uptime kuma');
  await expect.poll(shown).toEqual(['Uptime Kuma']);

  await page.keyboard.press('Control+k');
  await page.keyboard.type('tagged');
  await page.getByRole('option', { name: 'tagged In the catalogue' }).click();
  await tab.shows('tagged');
});

test("a project's own template is uploaded, mended, edited and removed", async () => {
  const tab = await site.open('/catalog/templates/new');
  const { page } = tab;
  const editor = page.getByRole('textbox', { name: 'Template' });
  await write(page, 'Template', OWN.replace('service', 'servise'));
  await tab.submit('Save');
  expect(await tab.message('alert')).toMatch(/line 4: category/);
  await inspect(tab, 'apps-editor');
  tab.tolerate(/^400 /);

  const buffer = Buffer.from(`\ufeff${OWN.replaceAll('\n', '\r\n')}`, 'utf16le');
  await page.locator('input[type=file]').setInputFiles({ name: 'notes.yaml', mimeType: 'text/yaml', buffer });
  await editor.getByText('service').waitFor();
  await tab.submit('Save');
  await tab.shows('Notes <b>café</b>');

  await page.getByRole('link', { name: 'Edit' }).click();
  await write(page, 'Template', OWN.replace('id: notes', 'id: htop'));
  await tab.submit('Save');
  await page.getByRole('dialog', { name: 'Replace htop?' }).getByRole('button', { name: 'Go back' }).click();
  await write(page, 'Template', OWN.replace('Keeps notes.', 'Keeps more notes.'));
  await tab.submit('Save');
  await page.getByRole('paragraph').getByText('Keeps more notes.').waitFor();
  expect(await fleet.api('/catalog/htop')).toMatchObject({ source: 'shipped' });

  await tab.submit('Remove');
  await page.getByRole('dialog').getByRole('button', { name: 'Remove' }).click();
  await tab.shows('Apps');
  await expect(fleet.api('/catalog/notes')).rejects.toThrow(/notes/);
  tab.tolerate(/^404 .*catalog\/notes/);
});

test('detection looks on the chosen server when it is asked, and tells the version', async () => {
  const marker = join(fleet.dir, 'marker');
  const detect = [
    { type: 'file', value: marker, version: `cat ${marker}` },
    { type: 'command', value: 'no-such-program' },
  ];
  await addTemplate(fleet, scriptTemplate('findable', { script: 'true' }, { detect }));
  const tab = await site.open('/catalog/findable');
  const { page } = tab;
  await page.getByLabel('Server', { exact: true }).selectOption('web-2');
  await tab.submit('Look for it');
  await page.getByText('Not found on web-2.').waitFor();

  writeFileSync(marker, '3.1.4\n');
  await tab.submit('Look for it');
  await page.getByText('Found on web-2, in version 3.1.4.').waitFor();
  await page.getByRole('textbox').getByText('"findable"').first().waitFor();
  await inspect(tab, 'apps-detail');

  await page.getByRole('link', { name: 'Install', exact: true }).click();
  expect(await page.getByLabel('Servers', { exact: true }).inputValue()).toBe('web-2');
});

test('the wizard of a proxied app normalises its domain, asks about TLS, and shows the plan', async () => {
  const method = { script: 'true', requires: ['no-such-program'] };
  await addTemplate(fleet, scriptTemplate('proxied', method, { proxy: { port: 18_080 } }));
  const tab = await site.open('/catalog/proxied/install?on=web-1&step=review');
  const { page } = tab;
  const domain = page.getByLabel('Domain');
  await page.waitForURL(`${fleet.url}/catalog/proxied/install?on=web-1`);
  await tab.submit('Next', { 'Local port': '443' });
  await page.getByText('It is required.').waitFor();
  await page.getByText('nginx listens on 80 and 443 itself.').waitFor();
  expect(await domain.evaluate((field) => field === document.activeElement)).toBe(true);

  await tab.submit('Next', { Domain: 'intranet', 'Local port': '18081' });
  expect(await tab.message('alert')).toContain("Let's Encrypt needs a full name");
  await inspect(tab, 'apps-wizard-tls');
  await page.getByRole('radio', { name: 'Self-signed' }).check();
  await page.goBack();
  await domain.fill('HTTPS://Bücher.Example.test/');
  await page.getByText('It will be xn--bcher-kva.example.test.').waitFor();
  await tab.submit('Next');
  expect(await page.getByRole('radio', { name: 'Self-signed' }).isChecked()).toBe(true);
  await tab.submit('Next');

  await page
    .getByRole('listitem')
    .filter({ hasText: /no-such-program.*cannot supply/ })
    .waitFor();
  const plan = page.getByRole('list', { name: 'Plan for web-1' });
  const files = await plan.getByRole('figure', { includeHidden: true }).allTextContents();
  expect(files.join()).toMatch(/server_name xn--bcher-kva\.example\.test;[\s\S]*127\.0\.0\.1:18081/);
  await plan.getByRole('listitem', { name: 'nginx site' }).getByText('Contents').first().click();
  await page.getByRole('button', { name: 'Install anyway' }).waitFor();
  await inspect(tab, 'apps-wizard-plan');
  expect(await fleet.api('/installs')).toMatchObject({ items: [] });
});

test("the catalogue is the chosen project's", async () => {
  await fleet.api('/projects', { method: 'POST', body: { name: 'shop' } });
  await addTemplate(fleet, scriptTemplate('till', { script: 'true' }), 'shop');
  const { page } = await site.open('/catalog?text=till');
  await page.getByText('No app matches').waitFor();
  await page.getByLabel('Show project').selectOption('shop');
  await page.getByRole('link', { name: 'till' }).click();
  await page.getByText('Of the project shop').waitFor();
  await page.getByText('The project shop has no server that you can use.').waitFor();
});

test('only too many servers are a reason to install without a plan', async () => {
  const { id } = await fleet.server('web-1');
  const node = `'node-' || n`;
  copyRows(fleet, 'servers', `id = '${id}'`, 51, { id: node, name: node });
  copyRows(fleet, 'serverProjects', `serverId = '${id}'`, 51, { serverId: node });
  const settings = ['a', 'b', 'c', 'd', 'e'].map((key) => ({ key, type: 'password' }));
  await addTemplate(fleet, scriptTemplate('wide', { script: 'true' }, { settings }));
  const tab = await site.open('/catalog/wide/install?on=node-*');
  const { page } = tab;
  tab.tolerate(/^400 /);
  await tab.submit('Next');
  await page.getByRole('button', { name: 'Install without a plan' }).waitFor();

  await tab.submit('Back');
  for (const field of await page.locator('[type=password]').all()) await field.fill('x'.repeat(16_000));
  await tab.submit('Next', { Servers: 'web-1' });
  expect(await tab.message('alert')).toContain('together');
  expect(await page.getByRole('button', { name: 'Install', exact: true }).isDisabled()).toBe(true);
});
