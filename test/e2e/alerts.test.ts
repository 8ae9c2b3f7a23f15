// What is told, to whom, and in which form.
import { createHmac } from 'node:crypto';
import { afterAll, describe, test } from 'vitest';
import { outbox, putChannel, settledOutbox, webhookTo } from '../support/alerts.ts';
import { sharedFleet } from '../support/fixtures.ts';
import { MailServer } from '../support/mail.ts';
import { Receiver } from '../support/receiver.ts';

const mail = new MailServer();
const receiver = new Receiver();
let signingSecret = '';
const fleet = sharedFleet(async (self) => {
  await Promise.all([self.startHub(['--no-agent']), mail.start(), receiver.start()]);
  await Promise.all(['a', 'b'].map((name) => self.addAgent(name)));
  const settings = { host: '127.0.0.1', port: mail.port, from: 'hub@example.com', to: ['ops@example.com'] };
  await putChannel(self, 'mail', { type: 'smtp', settings });
  ({ signingSecret } = await putChannel(self, 'hook', webhookTo(`${receiver.url}/hook`)));
  const chats = {
    slack: { url: `${receiver.url}/slack` },
    discord: { url: `${receiver.url}/discord` },
    telegram: { baseUrl: receiver.url, token: '12:telegram', chat: -100 },
    ntfy: { baseUrl: `${receiver.url}/ntfy`, topic: 'pager', token: 'tk_ntfy' },
  };
  for (const [type, settings] of Object.entries(chats))
    await putChannel(self, type, { type, settings, on: [] });
});
afterAll(() => Promise.all([mail.close(), receiver.close()]));

async function runJob(job, request = {}) {
  await fleet.apply({ on: 'a', ...job });
  return fleet.run({ job: job.name, ...request });
}
const told = async ({ id }) =>
  (await settledOutbox(fleet, { run: id })).map(({ channel, event }) => `${channel} ${event}`);
const hookOf = async ({ id }) => (await receiver.having(id)).find(({ path }) => path === '/hook');

describe.concurrent('an alert', () => {
  test('is one for a run and channel, with the servers, the last lines and a link, and no secret', async ({
    expect,
  }) => {
    await fleet.api('/projects/default/secrets/KEY', { method: 'PUT', body: { value: 'hunter2-hunter2' } });
    const run = await runJob({
      name: 'backup',
      on: 'all',
      secrets: ['KEY'],
      retry: { count: 1, delay: 0 },
      script: `[ $DROVER_SERVER_NAME = a ] && echo fine && exit; seq 100; printf '\\033[31mkey %s\\033[0m' $KEY; exit 3`,
    });
    expect(await told(run)).toEqual(['mail failure', 'hook failure']);

    const { subject, text, recipients, messageId } = await mail.about('backup');
    expect([subject, recipients]).toEqual(['[Drover] backup failed on b', ['ops@example.com']]);
    expect(text).toMatch(/Servers: b: failed at attempt 2\. .*3.*\n +a: completed\n/);
    expect(text).toContain(`${fleet.url}/runs/${run.id}\ndrover logs ${run.id}`);
    expect(text).toMatch(/Last lines from b:\n82\n[\d\n]+100\nkey \*\*\*\n$/);
    const [byMail, byHook] = await outbox(fleet, { run: run.id });
    expect(messageId).toBe(`<${byMail.id}@example.com>`);

    const { headers, raw, body } = await hookOf(run);
    const signature = createHmac('sha256', Buffer.from(signingSecret.slice(6), 'base64'))
      .update(`${byHook.id}.${headers['webhook-timestamp']}.${raw}`)
      .digest('base64');
    expect(headers).toMatchObject({ 'webhook-id': byHook.id, 'webhook-signature': `v1,${signature}` });
    expect(body).toMatchObject({
      type: 'alert.failure',
      data: {
        job: 'backup',
        run: { status: 'failed' },
        servers: [{ name: 'b', exitCode: 3 }, { name: 'a' }],
      },
    });
    expect(raw).not.toContain('hunter2');
  });

  test('tells of a timeout and of the recovery, but not of the next success', async ({ expect }) => {
    expect(await told(await runJob({ name: 'slow', script: 'sleep 60', timeout: '1s' }))).toEqual([
      'mail timeout',
      'hook timeout',
    ]);
    expect(await told(await runJob({ name: 'slow', script: 'true' }))).toEqual([
      'mail recovery',
      'hook recovery',
    ]);
    expect(await told(await fleet.run({ job: 'slow' }))).toEqual([]);
    expect((await mail.about('slow works again')).text).toContain('1 run in a row had failed');
  });

  test('is not raised for a command, or a cancelled run', async ({ expect }) => {
    expect(await told(await fleet.run({ command: 'false', on: 'a' }))).toEqual([]);
    await fleet.apply({
      name: 'halted',
      on: 'a',
      script: 'sleep 60',
      alerts: [{ on: ['failure', 'output'] }],
    });
    const run = await fleet.submit({ job: 'halted' });
    await fleet.api(`/runs/${run.id}/cancel`, { method: 'POST' });
    expect(await told(await fleet.ended(run))).toEqual([]);
  });

  test("follows a job's rules, which replace a channel's events", async ({ expect }) => {
    const alerts = [
      { channel: 'mail', on: [] },
      { channel: 'hook', on: ['success'] },
    ];
    expect(await told(await runJob({ name: 'ruled', script: 'true', alerts }))).toEqual(['hook success']);
    expect(await told(await runJob({ name: 'ruled', script: 'false', alerts }))).toEqual([]);
  });

  test('mails whatever was printed to the people that a rule names, as cron does', async ({ expect }) => {
    const alerts = [{ on: ['output', 'failure'], to: ['dba@example.com'] }];
    expect(await told(await runJob({ name: 'silent', script: 'true', alerts }))).toEqual([]);

    await runJob({ name: 'talker', on: 'all', script: 'seq 1000; echo .; echo Bcc: x@example.com', alerts });
    const { recipients, text } = await mail.about('talker completed on 2 servers');
    expect(recipients).toEqual(['dba@example.com']);
    expect(text).toMatch(/Output from a:\n1\n2\n.*1000\n\.\nBcc: x@example.com\n\nOutput from b:\n1\n2\n/s);

    const flood = await runJob({ name: 'flood', script: 'seq 500000; exit 1', alerts });
    expect(await told(flood)).toEqual(['mail failure', 'hook failure']);
    const long = await mail.about('flood failed');
    expect(long.recipients).toEqual(['ops@example.com', 'dba@example.com']);
    expect(long.text).toMatch(/The end of the output from a:\n.*\n500000\n$/s);
    expect(long.text.length).toBeLessThan(270_000);
  });

  test('for a workflow has the lines of the step that failed, which is silent itself', async ({ expect }) => {
    await fleet.apply({ name: 'inner', on: 'b', script: 'echo the cause; exit 1' });
    const run = await runJob({
      name: 'flow',
      steps: [{ name: 'first', script: 'echo all well' }, { job: 'inner' }],
    });
    const stepRunId = run.steps[1].runId;
    expect([await told(run), await told({ id: stepRunId })]).toEqual([['mail failure', 'hook failure'], []]);
    const { text } = await mail.about('flow failed on b');
    expect(text).toContain(`drover logs ${stepRunId}\n\nLast lines from b (step inner):\nthe cause`);

    await fleet.apply({ name: 'inner', on: 'b', script: 'false', alerts: [{ channel: 'hook' }] });
    const again = await fleet.run({ job: 'flow' });
    expect(await told({ id: again.steps[1].runId })).toEqual(['hook failure']);
  });

  test('tells of a failed step that a workflow carried on after', async ({ expect }) => {
    const run = await runJob({
      name: 'lenient',
      steps: [
        { name: 'optional', on: 'b', script: 'echo gave up; exit 1', onFailure: 'continue' },
        { name: 'rest', script: 'echo all well' },
      ],
    });
    expect([run.status, await told(run)]).toEqual(['completed', ['mail failure', 'hook failure']]);
    const { text } = await mail.about('lenient carried on after a failure on b');
    expect(text).toContain('Last lines from b (step optional):\ngave up');
  });

  test('keeps output from becoming markup or a mention, within the size that each service takes', async ({
    expect,
  }) => {
    const hostile = '``` @everyone <!channel> <b>&';
    const run = await runJob({
      name: 'my_noisy_job',
      script: `for i in $(seq 30); do printf '😀<%.0s' $(seq 150); echo; done; echo '${hostile}'; exit 1`,
      alerts: [{ on: ['failure'] }],
    });
    expect(await told(run)).toHaveLength(6);
    const posts = await receiver.having(run.id, 5);
    const [slack, discord, telegram, ntfy] = [
      '/slack',
      '/discord?wait=true',
      '/bot12:telegram/sendMessage',
      '/ntfy/',
    ].map((wanted) => posts.find(({ path }) => path === wanted));

    const section = slack.body.blocks[1].text.text;
    expect(section).toContain('@everyone &lt;!channel&gt; &lt;b&gt;&amp;');
    expect(discord.body.allowed_mentions).toEqual({ parse: [] });
    expect(discord.body.content).toMatch(/^\*\*my\\_noisy\\_job failed on a\*\*/);
    const [, { type, offset, length }] = telegram.body.entities;
    expect([type, telegram.body.chat_id, telegram.body.parse_mode]).toEqual(['pre', '-100', undefined]);
    expect(telegram.body.text.slice(offset, offset + length)).toContain(hostile);
    expect(ntfy.body).toMatchObject({ topic: 'pager', click: `${fleet.url}/runs/${run.id}` });
    expect(ntfy.headers.authorization).toBe('Bearer tk_ntfy');
    expect(Buffer.byteLength(ntfy.raw)).toBeLessThan(4000);

    for (const text of [section, discord.body.content]) expect(text.match(/```/g)).toHaveLength(2);
    for (const [text, limit] of [
      [section, 3000],
      [discord.body.content, 2000],
      [telegram.body.text, 4096],
      [ntfy.body.message, 4096],
    ]) {
      expect(text.length).toBeLessThanOrEqual(limit);
      expect(text.isWellFormed()).toBe(true);
      expect(text).toMatch(/Status: failed.*@everyone.*drover logs/s);
    }
  });

  test('that cannot arrive is warned of when the job is saved, once for each cause', async ({ expect }) => {
    const jobs = [1, 2, 3, 4, 5].map((n) => ({
      name: `w${n}`,
      script: 'true',
      alerts: [{ channel: 'typo' }],
    }));
    const odd = {
      name: 'odd',
      script: 'true',
      alerts: [{ channel: 'slack', to: ['a@example.com'] }, { to: ['root'] }],
    };
    expect((await fleet.apply(...jobs, odd)).warnings).toEqual([
      expect.stringContaining('w1, w2, w3, and 2 more name the channel typo'),
      expect.stringContaining('slack, which is no SMTP channel'),
      expect.stringContaining('"root", which has no domain'),
    ]);

    await fleet.api('/projects', { method: 'POST', body: { name: 'bare' } });
    const scheduled = {
      script: 'true',
      schedules: [{ cron: '@yearly' }],
      alerts: [{ to: ['a@example.com'] }],
    };
    const body = { project: 'bare', dryRun: true, jobs: ['x', 'y'].map((name) => ({ name, ...scheduled })) };
    expect(
      (await fleet.api('/apply', { method: 'POST', body })).warnings.filter((text) => /alert/i.test(text)),
    ).toEqual([
      expect.stringContaining('no enabled SMTP channel'),
      expect.stringContaining('No alert channel will tell anyone'),
    ]);
    const injected = {
      name: 'bad',
      script: 'true',
      alerts: [{ to: ['a@example.com\r\nBcc: b@example.com'] }],
    };
    await expect(fleet.apply(injected)).rejects.toThrow('one plain address');
  });
});
