import { afterAll, expect, test } from 'vitest';
import type { Channel } from '../../shared/api/alerts.ts';
import { MailServer } from '../support/mail.ts';
import { Receiver } from '../support/receiver.ts';
import type { Tab } from '../support/tab.ts';
import { until } from '../support/until.ts';
import { inspect } from './support/inspect.ts';
import { MARKUP, rowOf } from './support/settings.ts';
import { sharedSite } from './support/site.ts';

const receiver = new Receiver();
const mail = new MailServer({ password: 'mail-password' });
const site = sharedSite((self) => Promise.all([self.startHub(), receiver.start(), mail.start()]));
const { fleet } = site;
afterAll(() => Promise.all([receiver.close(), mail.close()]));

const channel = (name: string): Promise<Channel> => fleet.api(`/alert-channels/${name}`);
const closed = ({ page }: Tab): Promise<void> => page.getByRole('dialog').waitFor({ state: 'detached' });

async function add(tab: Tab, type: string, fields: Record<string, string>): Promise<void> {
  await tab.submit('Add a channel');
  await tab.page.getByLabel('Type').selectOption(type);
  await tab.submit('Save the channel', fields);
}

test('each kind of channel is added, and its test arrives', async () => {
  const tab = await site.open('/settings/alerts');
  const { page } = tab;
  const kinds = {
    slack: { 'Webhook URL': `${receiver.url}/to-slack` },
    discord: { 'Webhook URL': `${receiver.url}/to-discord` },
    telegram: { "Bot's token": '123:abc', Chat: '-100', 'Base URL': `${receiver.url}/to-telegram` },
    ntfy: { Topic: 'ops', 'Base URL': `${receiver.url}/to-ntfy` },
    webhook: { 'Webhook URL': `${receiver.url}/to-webhook` },
  };
  for (const [type, fields] of Object.entries(kinds)) {
    await add(tab, type, fields);
    if (type === 'webhook') {
      await page
        .getByRole('figure')
        .getByText(/^whsec_/)
        .waitFor();
      await tab.submit('Done');
    }
    await closed(tab);
    // Without it, the test message would go to the real service.
    if ('Base URL' in fields) expect((await channel(type)).settings.baseUrl).toBe(fields['Base URL']);
    await tab.submit(`Test ${type}`);
    await page.getByText(`${type} took the test message.`).waitFor();
    expect(await receiver.having(`/to-${type}`)).toHaveLength(1);
  }

  await add(tab, 'smtp', {
    'Mail server': '127.0.0.1',
    Port: String(mail.port),
    From: 'drover@example.com',
    To: 'ops@example.com, dba@example.com',
    User: 'drover',
    Password: 'mail-password',
  });
  await tab.submit('Test smtp');
  expect(await until(() => mail.mails[0])).toMatchObject({
    user: 'drover',
    recipients: ['ops@example.com', 'dba@example.com'],
  });

  await tab.submit('Change smtp');
  await page.getByLabel('Security').selectOption('None');
  await page.getByText('Give it again, as you have changed where it goes.').waitFor();
  await inspect(tab, 'settings-channel-dialog');
  await page.getByLabel('Security').selectOption('');
  await page.getByLabel(/^success/).check();
  await tab.submit('Save the channel', { To: 'ops@example.com' });
  await closed(tab);
  expect(await channel('smtp')).toMatchObject({
    on: expect.arrayContaining(['failure', 'success']),
    secrets: ['password'],
    settings: { to: ['ops@example.com'], port: mail.port },
  });

  await tab.submit('Remove discord');
  await tab.submit('Remove the channel');
  await rowOf(tab, 'Discord').waitFor({ state: 'detached' });
});

test("a receiver's refusal shows as text, and the alert is sent again", async () => {
  const settings = { url: `${receiver.url}/to-pager` };
  await fleet.api('/alert-channels/pager', { method: 'PUT', body: { type: 'webhook', settings } });
  // It asks for an hour's pause, so that only the button can send it again.
  const refusal = { status: 429, body: `Too many: ${MARKUP}`, headers: { 'retry-after': '3600' } };
  receiver.reply = ({ path }) => (path === '/to-pager' ? refusal : { status: 200 });
  await fleet.apply({ name: 'nightly-backup', script: 'exit 3' });
  await fleet.run({ job: 'nightly-backup' });
  const alertNow = async () => (await fleet.client.list('/alerts', { channel: 'pager' }))[0];
  await until(async () => (await alertNow())?.lastError);

  const tab = await site.open('/settings/alerts');
  const { page } = tab;
  await rowOf(tab, 'To pager').getByText(MARKUP).waitFor();
  await tab.submit('Test pager');
  expect(await tab.message('alert')).toContain('pager did not take the test message');
  await tab.submit('Dismiss');
  await inspect(tab, 'settings-alerts');

  await page.getByLabel('Channel', { exact: true }).selectOption('pager');
  await page.waitForURL(/channel=pager/);
  receiver.reply = () => ({ status: 200 });
  await rowOf(tab, 'To pager').getByRole('button', { name: 'Retry' }).click();
  await until(async () => (await alertNow()).state === 'sent');
  await tab.submit('sent');
  await rowOf(tab, 'To pager').getByText('sent', { exact: true }).waitFor();
  await page.waitForURL(/state=sent/);
});
