/** The steps around systemd and ports, the health check, and detection. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { detect } from '../../agent/provision/detect/detect.ts';
import { Shell } from '../../agent/provision/engine/shell.ts';
import { Runtimes } from '../../agent/runtimes/registry.ts';
import { awkwardText } from '../support/arbitraries.ts';
import { appOf, Provisioner } from '../support/provision.ts';
import { until } from '../support/until.ts';
import { AppServer, WEB_APP } from './support/app-server.ts';
import { sharedLab } from './support/fixtures.ts';

const runtimes = { docker: { socket: '/var/run/docker.sock' }, podman: false };
const UNIT = 'drover-app-demo.service';
/** Each version is written into the program, so that only a process started from it tells that one. */
const PROGRAM = `const [version, state] = [{{version}}, process.env.STATE_DIRECTORY + '/starts'];
require('fs').appendFileSync(state, 'x');
console.log('This is version', version);
require('http').createServer((_, response) => {
  response.statusCode = version === 3 ? 500 : 200;
  response.end(JSON.stringify({ version, pid: process.pid, uid: process.getuid(), args: process.argv.slice(2), env: process.env }));
}).listen(process.env.PORT, '127.0.0.1');`;

let server: AppServer;
let apps: Provisioner;

sharedLab(async (lab) => {
  server = await AppServer.start(lab, { docker: true });
  server.useCompose(2);
  apps = new Provisioner(server.host, { runtimes });
});

function service({
  version = '1',
  name = 'demo',
  port = '9000',
  args = [],
  env = {},
  values = {},
  passwords = {},
} = {}) {
  const method = {
    id: 'a',
    type: 'script',
    script: ':',
    steps: ['port', 'install', 'unit', 'health'],
    files: [{ path: 'app.js', text: PROGRAM }],
    service: { command: ['node', '{{dir}}/app.js', ...args], env: { PORT: '{{port}}', ...env } },
  };
  const health = { path: '/', within: version === '3' ? '3s' : '60s' };
  return appOf(
    { version, proxy: { port: 9000 }, health, methods: [method] },
    { name, values: { port, ...values }, passwords },
  );
}

async function succeeds(action) {
  const result = await action;
  expect(result.exitCode, `${result.reason}\n${result.output}`).toBe(0);
  return result;
}
const ask = (port = 9000) =>
  until(async () => JSON.parse(await server.sh(`curl -s http://127.0.0.1:${port}/`)));

test('a service gets its passwords and arguments byte for byte, as a user of its own', async () => {
  const texts = fc.sample(awkwardText, 90);
  const named = (prefix, value) =>
    Object.fromEntries(texts.map((text, index) => [prefix + index, value(text, index)]));
  const app = service({
    port: '90',
    args: texts.map((_, index) => `{{v${index}}}`).concat(';', '%n'),
    env: named('P', (_, index) => `{{p${index}}}`),
    values: named('v', (text) => text),
    passwords: named('p', (text) => `secret${text}`),
  });
  await succeeds(apps.apply(app));

  const { args, env, uid } = await ask(90);
  expect(args).toEqual([...texts, ';', '%n']);
  expect(env).toMatchObject(named('P', (text) => `secret${text}`));
  expect(uid).not.toBe(0);
  expect(await server.sh(`systemd-analyze verify /etc/systemd/system/${UNIT} 2>&1`)).toBe('');
  expect(await server.sh(`systemctl show ${UNIT}; cat /etc/systemd/system/${UNIT}`)).not.toContain('secret');
  expect(await server.sh('stat -c %a /opt/drover-apps/demo/service.env')).toBe('600\n');
  await succeeds(apps.uninstall(app, { volumes: true }));
});

test('it restarts only on a change, runs the old program after a failed upgrade, and keeps its data', async () => {
  const before = await server.snapshot(/^\/var\/lib\/private$/);
  await succeeds(apps.apply(service()));
  const { pid } = await ask();
  await succeeds(apps.apply(service()));
  expect((await ask()).pid).toBe(pid);

  await succeeds(apps.apply(service({ version: '2' })));
  const failed = await apps.apply(service({ version: '3' }));
  expect(failed.reason).toBe(
    'Health check failed: after 3s, http://127.0.0.1:9000/ is not healthy: it answers with status 500.',
  );
  expect(failed.output).toContain('This is version 3');
  expect((await ask()).version).toBe(2);

  await succeeds(apps.uninstall(service()));
  expect(await server.sh('cat /var/lib/drover-app-demo/starts')).toBe('xxxx');
  await succeeds(apps.uninstall(service(), { volumes: true }));
  expect(await server.changesSince(before, /^\/var\/lib\/private$/)).toEqual([]);
  expect(await server.sh('ls /var/lib/private')).toBe('');
});

test('without a health check, a service that ends at once is a failure', async () => {
  const method = {
    id: 'a',
    type: 'script',
    script: ':',
    steps: ['unit'],
    service: { command: ['sh', '-c', 'echo no licence; sleep 0.3; exit 1'] },
  };
  const failed = await apps.apply(appOf({ methods: [method] }));
  expect(failed).toMatchObject({
    exitCode: 10,
    reason: expect.stringContaining('ended as soon as it had started'),
  });
  expect(failed.output).toContain('no licence');
  expect(await server.sh(`systemctl list-units --all --no-legend ${UNIT}`)).toBe('');
});

test("a health command's last words are the reason", async () => {
  const health = { command: 'echo "$APP_NAME has no database"; exit 4', within: '1s' };
  const failed = await apps.apply(
    appOf({ health, methods: [{ id: 'a', type: 'script', script: ':', steps: ['health'] }] }),
  );
  expect(failed.reason).toContain('the health command exits with code 4: demo has no database');
});

const stack = (port = '9100', name = 'stack') =>
  appOf(
    {
      proxy: { port: 9100 },
      health: { path: WEB_APP.health, command: 'compose exec -T app true' },
      methods: [
        {
          id: 'a',
          type: 'compose',
          steps: ['port', 'install', 'unit', 'health'],
          compose: {
            services: {
              app: {
                image: `${WEB_APP.image}:1`,
                ports: [`{{port}}:${WEB_APP.port}`],
                volumes: ['data:/data'],
              },
            },
            volumes: { data: {} },
          },
        },
      ],
    },
    { name, values: { port } },
  );

test("a stack's unit stops and starts it with its data, and the holder of a port is named", async () => {
  await succeeds(apps.apply(stack()));
  await server.sh(
    'systemd-analyze verify /etc/systemd/system/drover-app-stack.service && systemctl is-enabled drover-app-stack',
  );
  await server.sh('curl -s -X PUT -d kept http://127.0.0.1:9100/value');
  const problem = async (app) => (await apps.plan(app)).steps.find(({ step }) => step === 'port').problem;
  expect(await problem(stack())).toBeNull();

  await server.sh('systemctl stop drover-app-stack');
  expect(await server.engine.cli('ps', '--quiet')).toBe('');
  expect(await problem(stack('9100', 'other'))).toContain('9100/tcp is held by the app stack');
  await server.sh('systemctl start drover-app-stack');
  expect(await until(() => server.sh('curl -s http://127.0.0.1:9100/value'))).toBe('kept');

  expect(await problem(stack('22', 'other'))).toMatch(/22\/tcp is held by sshd \(pid \d+, ssh.service\)/);
  await server.engine.cli('run', '--detach', '--name=rival', '--publish=443:8080', `${WEB_APP.image}:1`);
  const proxied = appOf(
    {
      proxy: { port: 9200 },
      methods: [{ id: 'a', type: 'script', script: ':', steps: ['port', 'site', 'certificate'] }],
    },
    { values: { domain: 'a.example.test', tls: 'self-signed' } },
  );
  expect(await problem(proxied)).toBe(
    'port 443/tcp is held by the container rival. nginx needs it for the site',
  );
});

test('detection finds each kind of thing, with versions', async () => {
  await server.engine.cli('run', '--detach', '--name=found-me', '--publish=9300:8080', `${WEB_APP.image}:2`);
  const signal = AbortSignal.timeout(60_000);
  const [shell, engines] = [new Shell(server.host, '/root', signal), new Runtimes(server.host, runtimes)];
  const findings = await detect(
    [
      { type: 'command', value: 'nginx', version: 'nginx -v' },
      { type: 'unit', value: 'ssh' },
      { type: 'unit', value: 'gitea' },
      { type: 'container', value: 'found-me' },
      { type: 'port', value: 9300 },
      { type: 'port', value: 80 },
    ],
    { look: (script, env) => shell.look(script, env), runtime: (kind) => engines.get(kind, signal) },
  );
  expect(findings).toMatchObject([
    { found: true, details: '/usr/sbin/nginx', version: expect.stringMatching(/^1\.\d+\.\d+$/) },
    { found: true, details: 'ssh.service, active' },
    { found: false },
    { found: true, version: '2' },
    { found: true, details: 'published by the container found-me' },
    { found: true, details: expect.stringMatching(/^held by nginx \(pid \d+, nginx.service\)$/) },
  ]);
});
