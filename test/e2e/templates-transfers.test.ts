import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { sharedFleet } from '../support/fixtures.ts';
import { COMPLETED, runTemplate, type Values } from '../support/template-jobs.ts';
import { startS3 } from '../support/template-s3.ts';
import { certificate, startSite, startSmtp } from '../support/template-servers.ts';

const fleet = sharedFleet();
const TOKEN = 'a-token-for-one-host';
const REHEARSE = { rehearse: true };

describe('s3-upload', () => {
  const KEY = 'the/secret+key';
  const upload = (params: Values, changes = {}) =>
    runTemplate(
      fleet,
      's3-upload',
      {
        S3_BUCKET: 'files',
        S3_KEY: 'a',
        AWS_ACCESS_KEY_ID: 'THEKEYID',
        AWS_SECRET_ACCESS_KEY: KEY,
        ...params,
      },
      changes,
    );

  test('stores the bytes under a signature that is verified', async () => {
    const bytes = randomBytes(300_000);
    const source = await startSite((_, response) =>
      response.writeHead(200, { 'content-type': 'image/png' }).end(bytes),
    );
    const s3 = await startS3(KEY);
    const params = {
      SOURCE_URL: source.url,
      S3_ENDPOINT: s3.url,
      S3_KEY: 'a b/{date}/ü+(1)%?.png',
      S3_REGION: 'eu-west-1',
      AWS_SESSION_TOKEN: TOKEN,
    };
    expect(await upload(params, REHEARSE)).toMatchObject(COMPLETED);
    expect(s3.seen).toEqual([]);
    const { outputs, ...outcome } = await upload(params);
    expect(outcome).toMatchObject(COMPLETED);
    expect(outputs.key).toMatch(/^a b\/\d{4}-\d\d-\d\d\/ü\+\(1\)%\?\.png$/);
    expect(s3.objects.get(`/files/${outputs.key}`)?.equals(bytes)).toBe(true);
    expect(s3.seen[0]?.headers).toMatchObject({
      'content-type': 'image/png',
      'x-amz-security-token': TOKEN,
      authorization: expect.stringMatching(/Credential=THEKEYID\/\d{8}\/eu-west-1\/s3\/aws4_request/),
    });
    expect((await upload({ ...params, AWS_SECRET_ACCESS_KEY: 'another' })).error).toBe(
      `${s3.url} answered with HTTP 403: The signature does not match.`,
    );
  });

  test('uploads nothing of a download that is cut short or too large', async () => {
    const source = await startSite(({ url }, response) =>
      response
        .writeHead(200, { 'content-length': url === '/cut' ? 5000 : 3000, connection: 'close' })
        .end(Buffer.alloc(3000)),
    );
    const s3 = await startS3(KEY);
    expect((await upload({ SOURCE_URL: `${source.url}/cut`, S3_ENDPOINT: s3.url })).error).toMatch(
      /2000 bytes before the end/,
    );
    expect((await upload({ SOURCE_URL: source.url, S3_ENDPOINT: s3.url, MAX_MB: 0.002 })).error).toMatch(
      /more than the limit of 0.002 MB/,
    );
    expect(s3.seen).toEqual([]);
  });
});

describe('csv-export', () => {
  const exportFrom = (SOURCE_URL: string, params: Values = {}) =>
    runTemplate(fleet, 'csv-export', { SOURCE_URL, ...params });

  test('writes every page, keeps formulas as text, and keeps the token with its host', async () => {
    const other = await startSite((_, response) =>
      response.end('{"data":[{"id":-2,"@x":"\\t-1+1","price":0.10}]}'),
    );
    const site = await startSite((_, response) => {
      response.setHeader('link', `<${other.url}/0>; rel="prev", <${other.url}/2>; rel="next"`);
      return { data: [{ id: 1, name: '=1+1', note: 'ü, "b"\nc', who: { ok: true }, price: null }] };
    });
    const outcome = await exportFrom(site.url, {
      RECORDS_PATH: 'data',
      SOURCE_AUTH: 'x-api-key',
      SOURCE_TOKEN: TOKEN,
    });
    expect(outcome).toMatchObject({ ...COMPLETED, outputs: { rows: '2' } });
    expect(String((await outcome.artifacts())['export.csv']).split('\r\n')).toEqual([
      "id,name,note,who,price,'@x",
      `1,'=1+1,"ü, ""b""\nc","{""ok"": true}",,`,
      "-2,,,,0.10,'\t-1+1",
      '',
    ]);
    expect([...site.seen, ...other.seen].map(({ url, headers }) => [url, headers['x-api-key']])).toEqual([
      ['/', TOKEN],
      ['/2', undefined],
    ]);

    const chosen = await exportFrom(site.url, {
      RECORDS_PATH: 'data',
      FIELDS: 'who.ok,id',
      FILE_NAME: 'few.csv',
    });
    expect(String((await chosen.artifacts())['few.csv'])).toBe('who.ok,id\r\ntrue,1\r\n,-2\r\n');
  });

  test('says what is wrong with an answer, and saves nothing', async () => {
    const { url } = await startSite(({ url }, response) =>
      url === '/page' ? response.end('<html>') : { rows: [], next: '/' },
    );
    expect((await exportFrom(`${url}/page`)).error).toBe(`${url} did not answer with JSON.`);
    expect((await exportFrom(url)).error).toMatch(/^Set RECORDS_PATH .* It has: rows, next\.$/);
    const circle = await exportFrom(url, { RECORDS_PATH: 'rows', NEXT_PATH: 'next' });
    expect(circle.error).toMatch(/go round in a circle/);
    expect(await circle.artifacts()).toEqual({});
  });
});

test('http-data-sync sends in batches, and says how far it got', async () => {
  const source = await startSite(({ url }) =>
    url === '/' ? { rows: [{ id: 1 }, { id: 'ü' }], next: '?page=2' } : { rows: [{ id: 3 }] },
  );
  const target = await startSite(({ body }, response) =>
    String(body) === '{"id": 3}' ? response.writeHead(422).end('No threes') : {},
  );
  const params = {
    SOURCE_URL: source.url,
    RECORDS_PATH: 'rows',
    NEXT_PATH: 'next',
    TARGET_URL: target.url,
    TARGET_AUTH: 'bearer',
    TARGET_TOKEN: TOKEN,
    BATCH_SIZE: 2,
  };
  expect((await runTemplate(fleet, 'http-data-sync', params, REHEARSE)).output).toContain(
    'Would send 3 records',
  );
  expect(await runTemplate(fleet, 'http-data-sync', params)).toMatchObject({
    ...COMPLETED,
    outputs: { sent: '3' },
  });
  expect(target.json()).toEqual([[{ id: 1 }, { id: 'ü' }], [{ id: 3 }]]);
  expect(
    await runTemplate(fleet, 'http-data-sync', {
      ...params,
      SEND_AS: 'single-records',
      TARGET_METHOD: 'PUT',
    }),
  ).toMatchObject({
    status: 'failed',
    error: `Stopped after 2 of 3 records. ${target.url} answered with HTTP 422: No threes`,
  });
  expect(target.seen.at(-1)).toMatchObject({ method: 'PUT', headers: { authorization: `Bearer ${TOKEN}` } });
  expect(source.seen.some(({ headers }) => headers.authorization)).toBe(false);
});

test('http-data-sync keeps every digit of a number', async () => {
  const records = '[{"amount": 1234567890.123456789012, "rates": [1.10, 1E+400], "ü": null}]';
  const source = await startSite((_, response) => response.end(records));
  const target = await startSite((_, response) => response.end());

  await runTemplate(fleet, 'http-data-sync', { SOURCE_URL: source.url, TARGET_URL: target.url });

  expect(target.seen.map(({ body }) => String(body))).toEqual([records]);
});

describe('email-report', () => {
  async function mailServer(password: string, options = {}) {
    const { caFile, ...tls } = await certificate(fleet.dir);
    const { port, mails } = await startSmtp(password, { ...tls, ...options });
    const account = { SMTP_HOST: '127.0.0.1', SMTP_PORT: port, SMTP_USER: 'drover', SMTP_PASSWORD: password };
    const envelope = { MAIL_FROM: 'drover@example.com', MAIL_TO: 'ops@example.com', SUBJECT: 'Report' };
    const send = (params: Values, changes = {}) =>
      runTemplate(
        fleet,
        'email-report',
        { ...account, ...envelope, ...params },
        { env: { SSL_CERT_FILE: caFile }, ...changes },
      );
    return { mails, send };
  }

  test('sends over STARTTLS, and text stays text', async () => {
    const { mails, send } = await mailServer(TOKEN);
    const params = {
      MAIL_TO: 'ops@example.com, dev@example.com',
      SUBJECT: 'Größe <b>\r\nBcc: more@example.com',
      MESSAGE: 'a < b\n<script>',
      TABLE: JSON.stringify([{ '<i>': '<img src=x>', errors: 3 }]),
    };
    expect(await send(params, REHEARSE)).toMatchObject(COMPLETED);
    expect(await send(params)).toMatchObject(COMPLETED);
    expect(mails).toMatchObject([
      {
        subject: 'Größe <b> Bcc: more@example.com',
        recipients: ['ops@example.com', 'dev@example.com'],
        isSecure: true,
      },
    ]);
    expect(mails[0]?.headers.has('bcc')).toBe(false);
    expect(mails[0]?.html).toMatch(
      /a &lt; b<br>&lt;script&gt;.*&lt;i&gt;<\/th>.*&lt;img src=x&gt;<\/td>.*>3</s,
    );
    expect(mails[0]?.html).not.toMatch(/<(b|i|img|script)\b/);
    expect(mails[0]?.text).toContain('<img src=x> | 3');
  });

  test('sends over TLS with any password, and fails for a wrong one or a refused recipient', async () => {
    const { mails, send } = await mailServer('pässword', { secure: true });
    expect((await send({ SMTP_SECURITY: 'tls', SMTP_PASSWORD: 'another' })).error).toMatch(/answered: 535/);
    const { error } = await send({ SMTP_SECURITY: 'tls', MAIL_TO: 'ops@example.com,x@nowhere.test' });
    expect(error).toBe('The mail server refused x@nowhere.test. The others were sent the report.');
    expect(mails).toMatchObject([{ recipients: ['ops@example.com'] }]);
  });

  test('sends nothing without the TLS that it asked for', async () => {
    const untrusted = await mailServer(TOKEN);
    expect((await untrusted.send({}, { env: {} })).error).toMatch(/its certificate is not valid/);
    const plain = await mailServer(TOKEN, { disabledCommands: ['STARTTLS'] });
    expect((await plain.send({})).error).toMatch(/STARTTLS extension not supported/);
    expect([...untrusted.mails, ...plain.mails]).toEqual([]);
  });
});

describe('messages', () => {
  const MESSAGE = '<!channel> @everyone *a* & [b](c) https://example.com/a_b';
  const BOT = `123:${TOKEN}`;
  const RECEIPT = { ok: true, event: 'message', status: 1 };
  const SERVICES: [string, (url: string) => Values][] = [
    ['slack-notify', (url) => ({ CHAT_WEBHOOK_URL: `${url}/services/${TOKEN}` })],
    ['telegram-notify', (url) => ({ BASE_URL: url, TELEGRAM_BOT_TOKEN: BOT, CHAT_ID: '-100' })],
    ['ntfy-notify', (url) => ({ BASE_URL: url, NTFY_TOKEN: TOKEN, TOPIC: 'backups' })],
    ['pushover-notify', (url) => ({ BASE_URL: url, PUSHOVER_TOKEN: TOKEN, PUSHOVER_USER_KEY: 'user-key' })],
  ];

  async function sent(template: string, params: Values) {
    const site = await startSite(() => RECEIPT);
    const account = new Map(SERVICES).get(template)?.(site.url);
    expect(await runTemplate(fleet, template, { ...account, MESSAGE, ...params })).toMatchObject(COMPLETED);
    expect(site.seen).toMatchObject([{ method: 'POST' }]);
    const { url, headers, body } = site.seen[0] ?? expect.unreachable();
    const isForm = headers['content-type'] === 'application/x-www-form-urlencoded';
    return {
      url,
      headers,
      body: isForm ? Object.fromEntries(new URLSearchParams(String(body))) : JSON.parse(String(body)),
    };
  }

  test.each(SERVICES)('%s rehearses, follows no redirect, and shows no token', async (template, account) => {
    const other = await startSite(() => RECEIPT);
    const site = await startSite(({ url }, response) =>
      response.writeHead(307, { location: other.url }).end(`Moved: ${encodeURIComponent(url)}`),
    );
    const params = { ...account(site.url), MESSAGE };
    expect(await runTemplate(fleet, template, params, REHEARSE)).toMatchObject(COMPLETED);
    expect(site.seen).toEqual([]);
    const { status, error, output } = await runTemplate(fleet, template, params);
    expect(status).toBe('failed');
    expect(error).toContain(`${site.url} answered with HTTP 307: Moved`);
    expect(output).not.toContain(TOKEN);
    expect(other.seen).toEqual([]);
  });

  test('slack-notify speaks to each of its three services in plain text', async () => {
    expect((await sent('slack-notify', { TITLE: 'Hi' })).body).toEqual({
      text: 'Hi\n&lt;!channel&gt; @everyone *a* &amp; [b](c) https://example.com/a_b',
      mrkdwn: false,
    });
    expect(await sent('slack-notify', { SERVICE: 'discord', TITLE: 'Hi' })).toMatchObject({
      url: `/services/${TOKEN}?wait=true`,
      body: {
        content: `**Hi**\n${String.raw`\<!channel\> @everyone \*a\* & \[b\](c) https://example.com/a_b`}`,
        allowed_mentions: { parse: [] },
      },
    });
    const card = {
      type: 'AdaptiveCard',
      body: [{ type: 'RichTextBlock', inlines: [{ type: 'TextRun', text: MESSAGE }] }],
    };
    expect((await sent('slack-notify', { SERVICE: 'teams' })).body).toMatchObject({
      type: 'message',
      attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', content: card }],
    });
  });

  test('telegram-notify cuts a long message between characters, and wants a receipt', async () => {
    const { url, body } = await sent('telegram-notify', {
      MESSAGE: '😀'.repeat(3000),
      THREAD_ID: 7,
      SILENT: true,
    });
    expect(url).toBe(`/bot${BOT}/sendMessage`);
    expect(body).toEqual({
      chat_id: '-100',
      text: `${'😀'.repeat(2047)}…`,
      message_thread_id: 7,
      disable_notification: true,
    });
    const stranger = await startSite(() => 'Welcome');
    const params = { BASE_URL: stranger.url, TELEGRAM_BOT_TOKEN: BOT, CHAT_ID: '1', MESSAGE };
    expect((await runTemplate(fleet, 'telegram-notify', params)).error).toMatch(
      /did not confirm the message/,
    );
  });

  test('ntfy-notify publishes as JSON', async () => {
    const { url, headers, body } = await sent('ntfy-notify', {
      TITLE: 'Größe\nX: y',
      PRIORITY: 'high',
      TAGS: 'a, b',
    });
    expect([url, headers.authorization]).toEqual(['/', `Bearer ${TOKEN}`]);
    expect(body).toEqual({
      topic: 'backups',
      message: MESSAGE,
      title: 'Größe\nX: y',
      priority: 4,
      tags: ['a', 'b'],
    });
  });

  test('pushover-notify gives an emergency the fields that it needs', async () => {
    const { url, body } = await sent('pushover-notify', { PRIORITY: 'emergency' });
    expect(url).toBe('/1/messages.json');
    expect(body).toEqual({
      token: TOKEN,
      user: 'user-key',
      message: MESSAGE,
      priority: '2',
      retry: '120',
      expire: '3600',
    });
  });
});
