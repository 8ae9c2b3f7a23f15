// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are the variables of Compose files
import { beforeAll, expect, test } from 'vitest';
import { registryHostSchema, registryRequestSchema } from '../../shared/api/registries.ts';
import { migrate } from '../db/migrate.ts';
import { openSqlite } from '../db/sqlite.ts';
import { RegistryLogins } from './registry-supply.ts';

const db = openSqlite(':memory:');
const SECRETS = { HUB: 'of-hub', GHCR: 'of-ghcr', MIRROR: 'of-mirror' };
const logins = new RegistryLogins(db, {
  resolve: async ({ optional }) =>
    optional.filter((name) => SECRETS[name]).map((name) => ({ name, base64: SECRETS[name] })),
});

beforeAll(async () => {
  await migrate(db);
  const server = { labels: '{}', maxTasks: 1, draining: 0, secret: '', secretChangedAt: 0, createdAt: 0 };
  for (const [adminsOnly, id] of ['web', 'guarded'].entries())
    await db
      .insertInto('servers')
      .values({ ...server, id, name: id, adminsOnly })
      .execute();
  const rows = [
    ['docker.io', 'HUB', ['open.example', 'mirror.example/hub']],
    ['ghcr.io', 'GHCR', []],
    ['mirror.example', 'MIRROR', ['further.example']],
    ['broken.example', 'DELETED', []],
  ];
  const common = { project: 'default', username: 'u', byHubAdmin: 0, updatedBy: 'max', updatedAt: 0 };
  const values = rows.map(([host, secret, mirrors]) => ({
    ...common,
    host,
    secret,
    mirrors: JSON.stringify(mirrors),
  }));
  await db.insertInto('registries').values(values).execute();
});

/** The password that it is given for each host. */
async function passwordsFor(operation, project = 'default') {
  const { registries, secrets } = await logins.resolve(operation, project, 'web');
  const given = registries.filter(({ login }) => login);
  expect(secrets).toHaveLength(given.length);
  return Object.fromEntries(
    given.map(({ host, login }) => [host, secrets.find(({ name }) => name === login.secret).base64]),
  );
}

const job = (image) => ({ type: 'job', container: { image } });
const app = (method) => ({
  type: 'app.apply',
  order: { recipe: { template: { version: '1' }, method, values: { from: 'ghcr.io/x' } } },
});
const compose = (file) => ({ type: 'workload.deploy', workload: { compose: { file } } });
const GHCR = { 'ghcr.io': 'of-ghcr' };
const HUB = { 'docker.io': 'of-hub', 'mirror.example': 'of-mirror' };

test.each([
  ['a job', job('ghcr.io/acme/shop'), GHCR],
  ['a job on a host that only begins alike', job('ghcr.io.example/shop'), {}],
  ['a job whose registry has a mirror with a login of its own', job('nginx'), HUB],
  ["a prompt's sandbox", { type: 'prompt', sandbox: { image: 'ghcr.io/acme/cli' } }, GHCR],
  ['a prompt without one', { type: 'prompt' }, {}],
  ['a push', { type: 'image.push', image: 'acme/shop' }, { 'docker.io': 'of-hub' }],
  ['a workload', { type: 'workload.deploy', workload: { container: { image: 'ghcr.io/a/b' } } }, GHCR],
  ['a Compose file', compose('services: {a: {image: "ghcr.io/a/b:${TAG}"}}'), GHCR],
  ['a Compose file with a short name', compose('services: {a: {image: "redis:${TAG}"}}'), HUB],
  [
    'a Compose file that can mean any host',
    compose('services: {a: {image: "${HOST}/b"}}'),
    { ...HUB, ...GHCR },
  ],
  ['a build of text', { type: 'image.build', build: { tag: 'a', dockerfileText: 'FROM ghcr.io/a/b' } }, GHCR],
  ['a build of a directory', { type: 'image.build', build: { context: '/srv' } }, { ...HUB, ...GHCR }],
  [
    'an app',
    app({ type: 'compose', compose: { services: { a: { image: '{{from}}/a:{{version}}' } } } }),
    GHCR,
  ],
  ['an app on Kubernetes', app({ type: 'kubernetes', workloads: { a: { image: '{{from}}/a' } } }), GHCR],
  ['an app without images', app({ type: 'script' }), {}],
  ['a teardown', { type: 'workload.destroy' }, {}],
])('%s gets the passwords that it can need', async (_, operation, passwords) =>
  expect(await passwordsFor(operation)).toEqual(passwords),
);

test('another project gets none', async () => expect(await passwordsFor(job('nginx'), 'shop')).toEqual({}));

test('a login that is certainly needed, and whose secret is gone, is named', () =>
  expect(passwordsFor(job('broken.example/a'))).rejects.toThrow(
    'the login for broken.example needs the secret DELETED',
  ));

test("a maintainer's mirrors are not for a server that can read the hub's keys", async () => {
  const mirrorsOn = async (server) =>
    (await logins.resolve(job('nginx'), 'default', server)).registries.flatMap(({ mirrors }) => mirrors);
  expect(await mirrorsOn('web')).toEqual(['open.example', 'mirror.example/hub']);
  expect(await mirrorsOn('guarded')).toEqual([]);
});

test('hosts and mirrors are taken as other settings write them, but not with a password in them', () => {
  expect(registryHostSchema.parse('https://index.docker.io/v1/')).toBe('docker.io');
  expect(registryRequestSchema.parse({ mirrors: [' https://Mirror.example/ '] }).mirrors).toEqual([
    'mirror.example',
  ]);
  for (const host of ['https://u:p@ghcr.io', 'ghcr.io/acme', 'acme'])
    expect(registryHostSchema.safeParse(host).success).toBe(false);
});
