// The Compose method, with both versions of Compose, on a whole server.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FAILED_CLEANLY } from '../../shared/catalog/operations.ts';
import { AWKWARD_PIECES, awkwardText } from '../support/arbitraries.ts';
import { appOf, Provisioner } from '../support/provision.ts';
import { AppServer, WEB_APP } from './support/app-server.ts';
import { sharedLab } from './support/fixtures.ts';

const OWN_FOLDER = /^\/opt\/drover-apps$/;
const PASSWORD = AWKWARD_PIECES.join('');
const SAMPLES = Object.fromEntries(fc.sample(awkwardText, 100).map((text, at) => [`sample${at}`, text]));

let server: AppServer;
let apps: Provisioner;
sharedLab(async (lab) => {
  server = await AppServer.start(lab, { docker: true });
  apps = new Provisioner(server.host, { runtimes: { docker: { socket: '/var/run/docker.sock' } } });
});

function webApp(name: string, { version = '1', greeting = 'hello', service = {}, setup = ':' } = {}) {
  const web = {
    image: `${WEB_APP.image}:{{version}}`,
    ports: ['127.0.0.1:8301:8080', '{{sshPort}}:22'],
    environment: {
      PHRASE: '{{token}}',
      ON: true,
      ...Object.fromEntries(Object.keys(SAMPLES).map((key) => [key, `{{${key}}}`])),
    },
    env_file: 'more.env',
    volumes: ['data:/data', './greeting.txt:/greeting.txt:ro', '/unnamed'],
    ...service,
  };
  const files = [
    { path: 'greeting.txt', text: greeting },
    { path: 'more.env', env: { FROM_FILE: '{{token}}' } },
  ];
  const compose = { services: { web }, volumes: { data: null } };
  const methods = [{ id: 'a', type: 'compose', steps: ['preflight', 'install'], compose, files, setup }];
  const fields = { version, methods, health: { path: '/', within: '5s' } };
  return appOf(fields, { name, values: { sshPort: '', ...SAMPLES }, passwords: { token: PASSWORD } });
}

const ask = (path: string, flags = '') => server.sh(`curl -fsS ${flags} http://127.0.0.1:8301${path}`);
const succeeds = async (action) => {
  const { exitCode, reason, output } = await action;
  expect(exitCode, `${reason}\n${output}`).toBe(0);
  return action;
};

test.for([1, 2] as const)(
  'an app is installed, upgraded, rolled back and removed with Compose %i',
  async (compose) => {
    server.useCompose(compose);
    await server.engine.cli('volume', 'create', 'web_data');
    const before = await server.snapshot(OWN_FOLDER);
    const first = webApp('web', { setup: `compose exec -T web sh -c 'echo -n set-up >/data/mark'` });
    await succeeds(apps.apply(first));
    expect(
      await Promise.all(['/env/PHRASE', '/env/FROM_FILE', '/file/data/mark'].map((path) => ask(path))),
    ).toEqual([PASSWORD, PASSWORD, 'set-up']);
    const id = (await server.engine.cli('ps', '--quiet')).trim();
    const variables = JSON.parse(await server.engine.cli('inspect', '--format={{json .Config.Env}}', id));
    expect(variables).toEqual(expect.arrayContaining(Object.entries(SAMPLES).map((pair) => pair.join('='))));
    const format =
      '{{.Label "drover.project"}} {{.Label "drover.secrets"}} {{.Label "drover.workload"}}| {{.Ports}}';
    expect((await server.engine.cli('ps', '--format', format)).trim()).toBe(
      'default FROM_FILE,PHRASE | 127.0.0.1:8301->8080/tcp',
    );

    const second = webApp('web', { version: '2', greeting: 'changed' });
    const { changeId } = await succeeds(apps.apply(second));
    expect([await ask('/version'), await ask('/file/greeting.txt')]).toEqual(['2', 'changed']);
    await succeeds(apps.rollBack(second, changeId));
    expect([await ask('/version'), await ask('/file/greeting.txt')]).toEqual(['1', 'hello']);

    await succeeds(apps.uninstall(first));
    expect((await server.snapshot()).volumes).toHaveLength(before.volumes.length + 2);
    await succeeds(apps.uninstall(first, { volumes: true }));
    expect(await server.changesSince(before, OWN_FOLDER)).toEqual([]);
  },
);

test('an image that cannot be had stops nothing, and a name that a pull has moved is moved back', async () => {
  const cli = (...words: string[]) => server.engine.cli(...words);
  const publish = async (version: string) => {
    await cli('pull', `${WEB_APP.image}:${version}`);
    await cli('tag', `${WEB_APP.image}:${version}`, `${WEB_APP.image}:moving`);
  };
  const app = webApp('moving', { version: 'moving' });
  await publish('2');
  await cli('push', `${WEB_APP.image}:moving`);
  await publish('1');
  await succeeds(apps.apply(app));
  const running = await cli('ps', '--quiet');
  expect(await apps.apply(webApp('moving', { version: 'absent' }))).toMatchObject({
    exitCode: FAILED_CLEANLY,
  });
  expect(await cli('ps', '--quiet')).toBe(running);

  const { changeId } = await succeeds(apps.apply(app, { pull: 'always' }));
  expect(await ask('/version')).toBe('2');
  await succeeds(apps.rollBack(app, changeId));
  expect(await ask('/version')).toBe('1');
  await succeeds(apps.uninstall(app, { volumes: true }));
});

test('a container that keeps ending shows its last lines, and leaves only its volumes', async () => {
  // A folder that was there gets its mode back.
  await server.sh('mkdir -p -m 755 /opt/drover-apps/broken');
  const before = await server.snapshot(OWN_FOLDER);
  const service = { command: `sh -c 'echo "no luck for $$0"; exit 4' {{name}}`, volumes: ['data:/data'] };
  const result = await apps.apply(webApp('broken', { service }));
  expect(result).toMatchObject({
    exitCode: FAILED_CLEANLY,
    output: expect.stringContaining('no luck for broken'),
  });
  const changes = await server.changesSince(before, OWN_FOLDER);
  expect(changes).toEqual([expect.stringMatching(/^\+ volumes broken-\w+_data$/)]);
});

test('preflight starts an engine that is only stopped, and installs Compose', async () => {
  server.useCompose(1);
  const socket = (await server.sh('readlink /run/docker.sock')).trim();
  server.writeFile(
    '/etc/systemd/system/docker.service.d/socket.conf',
    `[Service]\nExecStart=ln -s ${socket} /run/docker.sock\n`,
  );
  await server.sh(`set -e; systemctl daemon-reload; systemctl stop docker; rm /run/docker.sock
    ln -s /bin/true /usr/sbin/dockerd; dpkg --remove docker-compose`);
  const app = webApp('late');
  expect((await apps.plan(app)).missing).toMatchObject([
    { what: 'a running Docker', packages: ['docker.io'] },
    { what: 'Docker Compose', packages: ['docker-compose'] },
  ]);
  const { steps } = await apps.plan(app, { installMissing: true });
  expect(steps.map(({ problem }) => problem)).toEqual([null, null]);
  await succeeds(apps.apply(app, { installMissing: true }));
  expect(await ask('/version')).toBe('1');
});
