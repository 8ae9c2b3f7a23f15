/** One app's life on a server with an agent, by the command line. Each test goes on from the one before. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { addWebTemplate, set, settled, tracesSince } from './support/app-installs.ts';
import { AppServer } from './support/app-server.ts';
import { sharedLab } from './support/fixtures.ts';
import type { Snapshot } from './support/server-snapshot.ts';
import { filesWith } from './support/ssh-servers.ts';
import { succeeded } from './support/system.ts';

const DOMAIN = 'xn--bcher-kva.example.test';
const SITE = `https://${DOMAIN}`;
const MARK = 'correct-horse';
const PASSWORD = ` ${MARK} $HOME \${x} $$ 'a' "b" \\n \`id\` %h {{name}} #é: \nyes`;
const GREETING = '$greeting: "on" # {{key}}';
/** The certificate stays, and certbot's account. */
const CERTBOTS = /^\+ files \/(etc|var\/lib)\/letsencrypt/;

let server: AppServer;
let bare: Snapshot;
let install: string[];
let plan = '';
let key = '';
/** All that the command has printed. */
let printed = '';

const lab = sharedLab(async (lab) => {
  [server] = await Promise.all([AppServer.start(lab, { docker: true, acme: true }), lab.startHub()]);
  server.trustAcme();
  await Promise.all([
    server.joinAsAgent('web-1'),
    server.addDomain(DOMAIN),
    server.sh('ufw allow 22/tcp && ufw --force enable'),
    addWebTemplate(lab, { id: 'notes' }),
  ]);
  writeFileSync(join(lab.dir, 'password'), PASSWORD);
  install = [
    ...['install', 'notes', '--on', 'web-1', '--set-file', 'password=password'],
    ...set({ domain: 'HTTPS://Bücher.Example.test/' }),
  ];
  bare = await server.snapshot();
});

async function attempt(...args: string[]) {
  const finished = await lab.drover(...args);
  printed += finished.stdout + finished.stderr;
  return { ...finished, output: finished.stdout + finished.stderr };
}

const drover = (...args: string[]) => succeeded(attempt(...args));
const get = async (path: string) => (await server.visit(SITE + path)).text;

test('a dry run changes nothing', async () => {
  plan = await drover(...install, '--dry-run');
  expect(await server.changesSince(bare)).toEqual([]);
  expect(server.pebble.orders).toBe(0);
  expect(await server.knock(443)).toBe('dropped');
});

test('one command leads from nothing to HTTPS with a verified chain, and WebSockets', async () => {
  expect(await drover(...install)).toContain(SITE);

  const answer = await server.visit(`${SITE}/version`);
  expect(answer).toMatchObject({ status: 200, text: '1' });
  expect(answer.certificate.issuer.CN).toMatch(/^Pebble Intermediate/);
  expect(await server.exchange(`wss://${DOMAIN}/live`, 'grüß dich')).toBe('grüß dich');
  expect((await server.visit(`http://${DOMAIN}/a?b`)).headers.location).toBe(`${SITE}/a?b`);
  expect(await get('/headers')).toContain('X-Forwarded-Proto: https\n');
  expect(await get('/env/URL')).toBe(SITE);
  expect(await server.knock(22)).toBe('open');
  await server.visit(`${SITE}/value`, { method: 'PUT', body: 'my notes' });
});

test('the plan had named every file, rule and unit that came', async () => {
  const { files, firewall } = await server.snapshot();
  // Besides the journal, certbot and systemctl make these, by commands that the plan shows.
  const byTools = /letsencrypt\/(?!renewal-hooks)|\.wants\/|\/\.journal\//;
  const added = Object.keys(files).filter(
    (path) => !(path in bare.files) && !files[path].endsWith(' folder') && !byTools.test(path),
  );
  expect(added).toContain('/opt/drover-apps/notes/compose.yaml');
  expect(added.filter((path) => !plan.includes(path))).toEqual([]);

  const rules = firewall
    .filter((line) => !bare.firewall.includes(line))
    .flatMap((line) => line.match(/^\d+\/tcp(?= {2})/) ?? []);
  expect(rules).toEqual(['80/tcp', '443/tcp']);
  for (const text of [...rules, 'certbot certonly', 'systemctl enable']) expect(plan).toContain(text);
});

test('its port is published on loopback only, since Docker bypasses ufw', async () => {
  expect(await server.engine.cli('ps', '--format', '{{.Ports}}')).toBe('127.0.0.1:3000->8080/tcp\n');
});

test('a typed password arrives byte for byte, and a generated one can be fetched', async () => {
  key = await get('/env/KEY');
  expect(await get('/env/PASSWORD')).toBe(PASSWORD);
  expect(key).toMatch(/^[0-9a-f]{48}$/);
  const credentials = await succeeded(lab.drover('installs', 'credentials', 'notes'));
  expect(credentials).toContain(key);
  expect(credentials).not.toContain(MARK);
});

test('detection finds it, with its version', async () => {
  expect(await lab.api('/catalog/notes/detection', { query: { server: 'web-1' } })).toMatchObject({
    found: true,
    version: '1',
  });
});

test('the same command again changes nothing, and asks for no certificate', async () => {
  const before = await server.snapshot();
  const container = await server.engine.cli('ps', '--quiet');
  await drover(...install);
  expect(await tracesSince(server, before)).toEqual([]);
  expect(await server.engine.cli('ps', '--quiet')).toBe(container);
  expect(server.pebble.orders).toBe(1);
});

test('after a renewal nginx serves the new certificate', async () => {
  const serial = async () => (await server.visit(SITE)).certificate.serialNumber;
  const before = await serial();
  await server.sh('certbot renew --force-renewal --no-random-sleep-on-renew');
  await expect.poll(serial).not.toBe(before);
});

test('reconfiguring changes what was named, and keeps the passwords', async () => {
  await drover('installs', 'reconfigure', 'notes', ...set({ greeting: GREETING, port: 3001 }));
  expect(await get('/env/GREETING')).toBe(GREETING);
  expect(await server.engine.cli('ps', '--format', '{{.Ports}}')).toBe('127.0.0.1:3001->8080/tcp\n');
  expect([await get('/env/PASSWORD'), await get('/env/KEY')]).toEqual([PASSWORD, key]);
});

test('an upgrade that is not healthy goes back to the old version', async () => {
  const before = await server.snapshot();
  await addWebTemplate(lab, { id: 'notes', version: 'unhealthy' });
  const { code, output } = await attempt('installs', 'upgrade', 'notes');
  expect({ code, output }).toEqual({ code: 1, output: expect.stringContaining('503') });
  expect(await tracesSince(server, before)).toEqual([]);
  expect(await get('/version')).toBe('1');
  expect(await settled(lab, 'notes')).toMatchObject({
    state: 'installed',
    version: '1',
    last: { rolledBack: true },
  });
});

test('an upgrade keeps the data, and can be rolled back', async () => {
  await addWebTemplate(lab, { id: 'notes', version: '2' });
  await drover('installs', 'upgrade', 'notes');
  expect([await get('/version'), await get('/value')]).toEqual(['2', 'my notes']);
  await drover('installs', 'rollback', 'notes');
  expect([await get('/version'), await get('/value'), await get('/env/GREETING')]).toEqual([
    '1',
    'my notes',
    GREETING,
  ]);
});

test('uninstalling leaves the volume and the certificate, which a new install finds again', async () => {
  await drover('uninstall', 'notes');
  expect(await tracesSince(server, bare, CERTBOTS)).toEqual([
    expect.stringMatching(/^\+ volumes notes-\w+_data$/),
  ]);
  expect(await server.knock(443)).toBe('dropped');

  const { orders } = server.pebble;
  await drover('install', 'notes', '--on', 'web-1', ...set({ domain: DOMAIN }));
  expect([await get('/value'), await get('/env/PASSWORD'), await get('/env/KEY')]).toEqual([
    'my notes',
    PASSWORD,
    key,
  ]);
  expect(server.pebble.orders).toBe(orders);
});

test('no password is in a plan, a log, the audit or the history, nor readable on the server', async () => {
  const history = await lab.api('/install-actions');
  const runs = await Promise.all(history.items.map(({ runId }) => lab.show({ id: runId })));
  const records = [history, runs, await lab.api('/installs'), await lab.api('/audit-logs')];
  const outputs = await Promise.all(runs.map((run) => lab.output(run)));
  const logs = [lab.hub.stdout, lab.hub.stderr, await server.sh('journalctl --no-pager --all')];
  const everything = [printed, JSON.stringify(records), ...outputs, ...logs].join('\n');
  expect(everything).toContain('Health check');

  for (const password of [MARK, key]) {
    expect(everything).not.toContain(password);
    expect(filesWith(lab.hubDir, password)).toEqual([]);
    const modes = await server.sh(
      `grep -rlF ${password} /etc /opt /var/lib /var/log /tmp /root | xargs stat --format='%a %n'`,
    );
    expect(modes).toContain('600 /opt/drover-apps/notes/compose.yaml\n');
    expect(modes.split('\n').filter((line) => line && !line.startsWith('600 '))).toEqual([]);
  }
});

test('uninstalling with the volumes leaves neither data nor passwords', async () => {
  await drover('uninstall', 'notes', '--volumes', '--yes');
  expect(await tracesSince(server, bare, CERTBOTS)).toEqual([]);
  expect((await server.attempt(`grep -rlF ${MARK} /etc /opt /var/lib /tmp /root`)).stdout).toBe('');
  expect((await lab.api('/secrets')).items).toEqual([]);
});

test('on a server without nginx, certbot and Compose it names all three, and installs them on request', async () => {
  await server.sh(
    'DEBIAN_FRONTEND=noninteractive apt-get -y purge nginx nginx-common certbot docker-compose',
  );
  // The lab's default CA has gone with certbot's settings.
  const command = [...install, ...set({ acmeServer: server.pebble.directory })];
  const { code, output } = await attempt(...command);
  expect(code).toBe(1);
  for (const word of ['nginx', 'certbot', 'Compose', '--install-missing']) expect(output).toContain(word);

  await drover(...command, '--install-missing');
  expect(await get('/version')).toBe('2');
});
