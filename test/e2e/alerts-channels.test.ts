// Setting channels up: the CLI, credentials, TLS, and who may do what.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe } from 'vitest';
import { createAuthority, issueCertificate } from '../../hub/tls/authority.ts';
import { putChannel, settledOutbox, test, webhookTo } from '../support/alerts.ts';
import { sharedFleet } from '../support/fixtures.ts';
import { MailServer } from '../support/mail.ts';
import { addPerson, adminOf, cliWithInput, MANY_SIGN_INS } from '../support/people.ts';
import { until } from '../support/until.ts';

const fleet = sharedFleet((self) => self.startHub(MANY_SIGN_INS));
const alerts = (line, input = '') => cliWithInput(fleet, ['alerts', ...line.split(' ')], input);
const tryOut = (name) => fleet.api(`/alert-channels/${name}/test`, { method: 'POST' });
const smtpTo = ({ port }, more = {}) => ({
  type: 'smtp',
  on: [],
  settings: { host: '127.0.0.1', port, from: 'hub@example.com', to: ['ops@example.com'], ...more },
});

async function startMail(onTestFinished, options) {
  const server = await new MailServer(options).start();
  onTestFinished(() => server.close());
  return server;
}

describe.concurrent('a channel', () => {
  test('for mail signs in only over verified TLS, and says what is wrong', async ({
    expect,
    onTestFinished,
  }) => {
    const authority = await createAuthority(Date.now());
    const certified = await issueCertificate(authority, ['127.0.0.1'], Date.now());
    const server = await startMail(onTestFinished, { ...certified, password: 'right one' });
    const flags = `--smtp-host 127.0.0.1 --smtp-port ${server.port} --security starttls --smtp-user hub`;
    const added = await alerts(
      `add tls --type smtp ${flags} --from a@example.com --to b@example.com --events none`,
      'wrong\n',
    );
    expect(added.stdout).toMatch(/password +\*\*\*.*Try it with: drover alerts test tls/s);
    expect(await alerts('test tls')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('not trusted'),
    });
    expect(server.passwordsSeen).toEqual([]);

    writeFileSync(join(fleet.dir, 'ca.pem'), authority.cert);
    expect((await alerts('set tls --receiver-ca ca.pem')).stderr).toContain('give the password again');
    await alerts('set tls --receiver-ca ca.pem --ask password', 'wrong');
    expect((await tryOut('tls')).error).toContain('refused the user and password: 535');
    await alerts('set tls --ask password', '\ufeffright one\r\n');
    expect(JSON.parse((await alerts('test tls --json')).stdout)).toEqual({ delivered: true, error: null });
    expect(server.mails).toMatchObject([
      { isSecure: true, user: 'hub', subject: '[Drover] Test of the channel tls' },
    ]);

    const login = { user: 'hub', password: 'right one' };
    const implicit = await startMail(onTestFinished, { ...certified, secure: true, password: 'right one' });
    await putChannel(fleet, 'implicit', smtpTo(implicit, { ...login, security: 'tls' }));
    expect((await tryOut('implicit')).error).toContain('certificate');
    await putChannel(fleet, 'implicit', smtpTo(implicit, { ...login, security: 'tls', ca: authority.cert }));
    expect((await tryOut('implicit')).delivered).toBe(true);

    const plain = await startMail(onTestFinished, { password: 'right one' });
    await putChannel(fleet, 'plain', smtpTo(plain, { ...login, security: 'starttls' }));
    expect((await tryOut('plain')).error).toContain('does not offer STARTTLS');
    expect(plain.passwordsSeen).toEqual([]);
  });

  test('for mail tries again only for a recipient who was put off', async ({ expect, onTestFinished }) => {
    const server = await startMail(onTestFinished);
    server.refusals.set('grey@example.com', 450).set('gone@example.com', 550);
    await putChannel(fleet, 'grey', smtpTo(server));
    for (const [name, to] of Object.entries({
      some: ['ok@example.com', 'grey@example.com'],
      none: ['gone@example.com'],
    })) {
      await fleet.apply({ name, script: 'false', alerts: [{ channel: 'grey', to }] });
      await fleet.run({ job: name });
    }
    await until(() => server.mails.length > 0);
    server.refusals.delete('grey@example.com');
    expect(await settledOutbox(fleet, { channel: 'grey' })).toMatchObject([
      { state: 'sent', lastError: null },
      { state: 'failed', attempts: 1, lastError: expect.stringContaining('gone@example.com: 550') },
    ]);
    expect(server.mails.map(({ recipients }) => recipients)).toEqual([
      ['ok@example.com'],
      ['grey@example.com'],
    ]);

    const viewer = await addPerson(fleet, 'viewer', { default: 'viewer' });
    const { body } = await viewer.ask('GET /alerts?channel=grey&state=failed');
    expect(body.items).toMatchObject([{ lastError: 'A maintainer can see the error.' }]);
  });

  // Alone, since a rotation ends the other tests' access tokens.
  test.sequential('never shows, logs or stores its secrets in the clear, and works after a key rotation', async ({
    receiver,
    expect,
  }) => {
    const hidden = 'T0PSECRETPATH';
    const added = await alerts('add hook --type webhook --events none', `${receiver.url}/in/${hidden}\n`);
    const [signingSecret] = /whsec_\S+/.exec(added.stdout);
    expect((await alerts('add hook --type slack', receiver.url)).stderr).toContain('exists');
    await fleet.api('/encryption-key/rotate', { method: 'POST' });
    receiver.reply = ({ path }) => ({ status: 404, body: `Cannot POST ${path}` });
    expect((await tryOut('hook')).error).toBe('The receiver answered with HTTP 404: Cannot POST ***');
    expect(receiver.received[0].path).toBe(`/in/${hidden}`);
    receiver.reply = () => ({ status: 307, headers: { location: `${receiver.url}/elsewhere` } });
    expect((await tryOut('hook')).error).toContain('Redirects are not followed');
    expect(receiver.received).toHaveLength(2);

    const files = readdirSync(fleet.hubDir).filter((name) => /\.(db|sqlite)/.test(name));
    expect(files).not.toEqual([]);
    const everything = [
      (await alerts('channels --json')).stdout,
      (await alerts('show hook')).stdout,
      JSON.stringify(await fleet.client.list('/audit-logs')),
      fleet.hub.stderr,
      ...files.map((name) => readFileSync(join(fleet.hubDir, name), 'latin1')),
    ].join();
    expect(everything).toContain('alertChannel.put');
    expect([everything.includes(hidden), everything.includes(signingSecret)]).toEqual([false, false]);
    expect(/whsec_\S+/.exec((await alerts('set hook --new-secret')).stdout)[0]).not.toBe(signingSecret);
  });

  test("reaches the hub's own machine only with an address that a hub admin gave", async ({
    receiver,
    expect,
  }) => {
    const owner = await addPerson(fleet, 'owner', { shop: 'admin' });
    const channel = '/alert-channels/inside?project=shop';
    const refused = await owner.ask(`PUT ${channel}`, webhookTo(receiver.url));
    expect([refused.status, refused.body.error.message]).toEqual([
      403,
      expect.stringContaining('Only a hub admin'),
    ]);

    await putChannel(fleet, 'inside', webhookTo(receiver.url), 'shop');
    expect((await owner.ask(`PATCH ${channel}`, { on: ['failure'] })).body.byHubAdmin).toBe(true);
    expect(await owner.status(`PATCH ${channel}`, { settings: { url: `${receiver.url}/other` } })).toBe(403);
    expect((await owner.ask('POST /alert-channels/inside/test?project=shop')).body.delivered).toBe(true);
    expect(receiver.received.map(({ path }) => path)).toEqual(['/']);

    const outsider = await addPerson(fleet, 'outsider', { other: 'admin' });
    expect((await outsider.ask('GET /alert-channels')).body.items).toEqual([]);
    expect((await owner.ask('GET /alert-channels')).body.items).toMatchObject([
      { name: 'inside', secrets: ['url', 'secret'] },
    ]);
  });

  test('that is wrong is refused, with what to do', async ({ expect }) => {
    const refusalOf = async (body) =>
      (await adminOf(fleet).ask('PUT /alert-channels/bad', body)).body.error.message;
    expect(await refusalOf(webhookTo('file:///etc/hostname'))).toContain('settings.url: Write a whole http');
    expect(await refusalOf({ type: 'telegram', settings: { token: '1:a' } })).toContain('settings.chat');
    expect(await refusalOf(smtpTo({ port: 25 }, { user: 'hub' }))).toContain(
      'a user and a password together',
    );
    expect(await refusalOf(smtpTo({ port: 25 }, { topic: 'x' }))).toContain('topic');
    expect(await refusalOf(smtpTo({ port: 25 }, { hots: null }))).toContain('hots');
    expect(await refusalOf(smtpTo({ port: 25 }, { host: '127.0.0.1:25' }))).toContain('with no port');
    expect((await alerts('add smtp')).stderr).toContain('needs --smtp-host and --from');
    expect((await alerts('add slack')).stderr).toContain('Give the url on stdin');
  });
});
