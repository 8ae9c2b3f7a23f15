import { describe, expect } from 'vitest';
import { test } from '../../../test/support/alerts.ts';
import { MailServer } from '../../../test/support/mail.ts';
import { checkSettings } from '../channel-settings.ts';
import { parseRetryAfter } from './post-json.ts';
import { isPublicAddress, NOT_PUBLIC } from './public-addresses.ts';
import { send } from './send.ts';

const message = {
  id: 'id',
  event: 'test',
  title: 'Title',
  text: 'Text',
  createdAt: 0,
  toChannel: true,
  alsoTo: [],
};
const attempt = (type, byHubAdmin, settings, deadlineMs?) =>
  send({ type, byHubAdmin }, settings, message, new AbortController().signal, deadlineMs);
const mailTo = (host, { port }) => ({ host, port, from: 'a@example.com', to: ['b@example.com'] });

describe('the guard', () => {
  test('tells public addresses from all others', () => {
    const others = [
      ...['127.0.0.1', '127.9.9.9', '0.0.0.0', '10.1.2.3', '172.31.0.1', '192.168.1.1', '169.254.1.1'],
      ...['100.64.0.1', '224.0.0.1', '255.255.255.255', '::', '::1', 'fe80::1', 'fe80::1%eth0', 'fd00::1'],
      ...['ff02::1', '::ffff:127.0.0.1', '::ffff:a00:1', '64:ff9b::a00:1', '2002:a00:1::', 'name', ''],
    ];
    expect(others.filter(isPublicAddress)).toEqual([]);
    const open = ['1.2.3.4', '172.32.0.1', '100.128.0.1', '2a00:1:2::3', '64:ff9b::102:304'];
    expect(open.filter(isPublicAddress)).toEqual(open);
  });

  test('judges what a name resolves to, and any spelling of an address', async ({
    receiver,
    onTestFinished,
  }) => {
    const server = await new MailServer().start();
    onTestFinished(() => server.close());
    for (const host of ['localhost', '127.0.0.1', '127.1', '2130706433']) {
      expect((await attempt('slack', 0, { url: `http://${host}:${receiver.port}` }))?.message).toBe(
        NOT_PUBLIC,
      );
      expect((await attempt('smtp', 0, mailTo(host, server)))?.message).toBe(NOT_PUBLIC);
    }
    expect([receiver.received, server.mails]).toEqual([[], []]);
    expect(await attempt('slack', 1, { url: receiver.url })).toBeUndefined();
    expect(await attempt('smtp', 1, mailTo('127.0.0.1', server))).toBeUndefined();
  });
});

test('a credential is not accepted for a connection without TLS to another machine', () => {
  const mail = { ...mailTo('mail.example.com', { port: 25 }), user: 'u', password: 'p' };
  expect(() => checkSettings('smtp', { ...mail, security: 'none' }, true)).toThrow('without TLS');
  expect(() =>
    checkSettings('ntfy', { baseUrl: 'http://ntfy.example.com', topic: 't', token: 'k' }, true),
  ).toThrow('without TLS');
  expect(checkSettings('smtp', mail, true)).toEqual(mail);
});

test('a receiver that never answers is left at the deadline', async ({ receiver }) => {
  receiver.reply = () => 'never';
  const late = { blame: 'channel', message: 'Cannot reach the receiver: it did not answer in 100ms.' };
  expect(await attempt('slack', 1, { url: receiver.url }, 100)).toMatchObject(late);
  // An HTTP server sends no greeting.
  expect(await attempt('smtp', 1, mailTo('127.0.0.1', receiver), 100)).toMatchObject(late);
});

test('the wait that a receiver asks for is read from its header or its body', async ({ receiver }) => {
  expect(
    ['3', '0.25', 'Thu, 01 Jan 1970 00:01:00 GMT', 'soon'].map((value) => parseRetryAfter(value, 0)),
  ).toEqual([3000, 250, 60_000, undefined]);
  receiver.reply = () => ({
    status: 429,
    body: '{"description":"Too Many Requests","parameters":{"retry_after":7}}',
  });
  expect(await attempt('telegram', 1, { baseUrl: receiver.url, token: '1:a', chat: '1' })).toMatchObject({
    retryAfterMs: 7000,
    blame: 'channel',
  });
});
