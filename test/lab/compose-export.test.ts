// Exports a container, removes it, deploys the export, and compares what the engine says of the two.
import { mkdtempSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { strFromU8, unzipSync } from 'fflate';
import { beforeEach, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { awkwardText } from '../support/arbitraries.ts';
import { addPerson, adminOf } from '../support/people.ts';
import { BUSYBOX, LabEngine } from './support/engines.ts';
import { sharedLab } from './support/fixtures.ts';
import { succeeded } from './support/system.ts';

const COMPOSES = { '1.29': '/usr/bin/docker-compose', 5: join(process.env.LAB_COMPOSE, 'docker-compose') };
const engines = {};
const lab = sharedLab(async (self) => {
  await self.startHub(['--insecure-http']);
  const start = async (kind) => {
    engines[kind] = await LabEngine.start(self, kind);
    await self.addAgent(kind, { env: engines[kind].env });
  };
  await Promise.all(['docker', 'podman'].map(start));
});
beforeEach(() => Promise.all(Object.values(engines).map((engine) => engine.removeContainers())));

const words = (text) => text.trim().split(/\s+/);
const sorted = (list) => (list ?? []).map((item) => JSON.stringify(item)).sort();
const isSet = ([, value]) => value && (typeof value !== 'object' || Object.keys(value).length > 0);

/** All of the inspection that is about the container's settings, less what only says who made it. */
async function settingsOf(engine, name) {
  const [{ Id, Config, HostConfig, Mounts, NetworkSettings, Path, Args, Image }] = JSON.parse(
    await engine.cli('inspect', name),
  );
  const { AttachStdout, AttachStderr, Volumes, Env, Labels, Hostname, ...config } = Config;
  const { Binds, ConsoleSize, RestartPolicy, NetworkMode, PidsLimit, ...host } = HostConfig;
  // Podman adds HOME when a container is first prepared.
  const own = (text) => !text.includes(Id.slice(0, 12)) && text !== 'HOME=/';
  return {
    ...Object.fromEntries(Object.entries({ ...config, ...host }).filter(isSet)),
    ...{ Path, Args, Image, Hostname: own(Hostname) && Hostname, Env: sorted(Env.filter(own)) },
    Labels: Object.entries(Labels ?? {}).filter(([key]) => !/^(com\.docker\.compose|drover)\./.test(key)),
    Ulimits: sorted(host.Ulimits),
    DeviceRequests: host.DeviceRequests?.map((request) => Object.entries(request).filter(isSet)),
    PidsLimit: Math.max(0, PidsLimit),
    RestartPolicy: `${RestartPolicy.Name || 'no'} ${RestartPolicy.MaximumRetryCount}`,
    Mounts: sorted(
      Mounts.map(({ Type, Name, Source, Destination, RW }) => [
        Type,
        Name?.length === 64 || Source,
        Destination,
        RW,
      ]),
    ),
    Networks: Object.entries(NetworkSettings.Networks ?? {}).map(([network, { Aliases, IPAMConfig }]) => [
      network,
      sorted([...new Set(Aliases)].filter((alias) => own(alias) && alias !== name)),
      IPAMConfig?.IPv4Address,
    ]),
  };
}

async function exportTo(kind, ...args) {
  const dir = mkdtempSync(join(lab.dir, 'export-'));
  const { code, stderr } = await lab.drover(
    'containers',
    'export',
    ...args,
    '--server',
    kind,
    '--stack',
    's',
    '--to',
    dir,
  );
  expect(code, stderr).toBe(0);
  return { file: join(dir, 's-compose.yaml'), envFile: join(dir, 's.env'), warnings: stderr };
}

function compose(version, engine, { file, envFile }, ...args) {
  const withEnv = statSync(envFile, { throwIfNoEntry: false }) ? ['--env-file', envFile] : [];
  const env = { DOCKER_HOST: `unix://${engine.socket}`, LC_ALL: 'C.UTF-8' };
  return succeeded(
    lab.spawn([COMPOSES[version], '-p', 'again', '--file', file, ...withEnv, ...args], { env }).finished,
  );
}

/** With each version of Compose, and then through Drover. */
async function expectSameAgain(kind, names, { byDrover = false } = {}) {
  const engine = engines[kind];
  const all = () => Promise.all(names.map((name) => settingsOf(engine, name)));
  const before = await all();
  const files = await exportTo(kind, ...names);
  for (const version of Object.keys(COMPOSES)) {
    await engine.removeContainers();
    await compose(version, engine, files, 'up', '--no-start');
    expect(await all(), `Compose ${version}`).toEqual(before);
  }
  if (!byDrover) return files;
  await engine.removeContainers();
  const flags = ['--on', kind, '--compose', files.file, '--env-file', files.envFile];
  await succeeded(lab.drover('workloads', 'deploy', `again-${kind}`, ...flags));
  expect(await all(), 'as a workload').toEqual(before);
  return files;
}

describe.each(['docker', 'podman'])('an export from %s gives the same container', (kind) => {
  const create = (options, ...command) => engines[kind].cli('create', ...options, BUSYBOX, ...command);

  test('with a read-only volume, a UDP port on loopback and the label x=false', async () => {
    await create(words('--name dns -v data:/d:ro -p 127.0.0.1:5353:53/udp --label x=false'));
    const { file } = await expectSameAgain(kind, ['dns']);
    const { services, volumes } = parse(readFileSync(file, 'utf8'));
    expect(services.dns).toMatchObject({
      ports: ['127.0.0.1:5353:53/udp'],
      volumes: ['data:/d:ro'],
      labels: ['x=false'],
    });
    expect(Object.keys(services.dns)).not.toEqual(
      expect.arrayContaining([expect.stringMatching(/environment|command/)]),
    );
    expect(volumes).toEqual({ data: { name: 'data' } });
  });

  test('with most of what a container can have, also where its network and volume are still to be made', async () => {
    const engine = engines[kind];
    await engine.cli(...words('network create --subnet 10.90.0.0/24 --label team=no back'));
    await engine.cli(...words('volume create --label keep=yes kept'));
    const common = `--name no -v kept:/kept -v /anonymous -v ${lab.dir}:/bound:ro --tmpfs /t:size=1m -p 22:22 -p [::1]:8080:80
      --expose 90 --network back --network-alias on -m 64m --memory-reservation 32m --cpus 0.5 --cpu-shares 512 --pids-limit 50
      --cap-add NET_ADMIN --cap-drop CHOWN --restart on-failure:3 --entrypoint /bin/sh --security-opt no-new-privileges
      --ulimit nofile=100:200 --ulimit nproc=512 -h box --stop-timeout 3 --stop-signal SIGINT --add-host db:10.0.0.1 --dns 10.0.0.2 --group-add 5
      --read-only -u 65534:0 -w /tmp --shm-size 32m -t --oom-score-adj 100`;
    const dockerOnly = `--mount type=volume,src=second,dst=/m,volume-nocopy --mount type=tmpfs,dst=/t2,tmpfs-size=1000000 -p 81
      --ip 10.90.0.9 --sysctl net.ipv4.ip_forward=1 --log-opt max-size=1m --device /dev/null:/dev/x --init --memory-swappiness 0
      --health-cmd true --health-interval 1500ms --health-retries 2 --domainname example.com --gpus all`;
    await create(words(kind === 'docker' ? `${common} ${dockerOnly}` : common), '-c', 'echo "$HOME" # $$');
    const before = await settingsOf(engine, 'no');
    const files = await expectSameAgain(kind, ['no']);
    expect(files.warnings).toContain('The volume at /anonymous has no name');
    expect(files.warnings).not.toContain('The setting');

    await engine.removeContainers();
    await engine.cli('network', 'rm', 'back');
    await engine.cli('volume', 'rm', 'kept');
    await compose(5, engine, files, 'up', '--no-start');
    expect(await settingsOf(engine, 'no')).toEqual(before);
    const [network] = JSON.parse(await engine.cli('network', 'inspect', 'back'));
    expect(network).toMatchObject({ Labels: { team: 'no' }, IPAM: { Config: [{ Subnet: '10.90.0.0/24' }] } });
    expect(JSON.parse(await engine.cli('volume', 'inspect', 'kept'))[0].Labels).toMatchObject({
      keep: 'yes',
    });
  });

  test('whatever its variables, secrets, labels and arguments hold, also as a workload', async () => {
    const values = fc.sample(awkwardText, 120);
    const each = (flag, prefix) => values.flatMap((value, index) => [flag, `${prefix}${index}=${value}`]);
    const idle = ['sh', '-c', 'sleep 999'];
    await create(
      ['--name', 'plain', ...each('-e', 'PLAIN_'), ...each('--label', 'label.')],
      ...idle,
      ...values,
    );
    await create(['--name', 'secret', ...each('-e', 'PASSWORD_')], ...idle);
    const { envFile } = await expectSameAgain(kind, ['plain', 'secret'], { byDrover: true });
    expect(readFileSync(envFile, 'utf8').match(/^PASSWORD_/gm).length).toBeGreaterThan(90);
  });
});

test('what the image gives is not repeated, unless the container has done away with it', async () => {
  const { docker } = engines;
  await docker.cli('create', '--name', 'base', BUSYBOX);
  const changes = [
    'ENTRYPOINT ["env"]',
    'CMD ["true"]',
    'ENV A=1',
    'LABEL a=1',
    'EXPOSE 80',
    'USER nobody',
    'HEALTHCHECK CMD true',
  ];
  await docker.cli('commit', ...changes.flatMap((change) => ['--change', change]), 'base', 'lab/app');
  const containers = {
    plain: [],
    bare: ['--entrypoint', 'env', '--no-healthcheck'],
    other: ['--entrypoint', '', '-e', 'A=2'],
  };
  for (const [name, options] of Object.entries(containers))
    await docker.cli('create', '--name', name, ...options, 'lab/app', ...(name === 'other' ? ['id'] : []));
  const { file } = await expectSameAgain('docker', Object.keys(containers));
  expect(parse(readFileSync(file, 'utf8')).services.plain).toEqual({
    image: 'lab/app',
    container_name: 'plain',
    network_mode: 'bridge',
  });
});

test('what is left out is named', async () => {
  const { docker } = engines;
  await docker.cli('tag', BUSYBOX, 'lab/moving');
  await docker.cli('create', '--name', 'other', BUSYBOX);
  const options =
    '--name odd --rm -P --uts host --cpuset-mems 0 --pid container:other --mount type=bind,src=/tmp,dst=/b,bind-nonrecursive';
  await docker.cli('create', ...words(options), 'lab/moving');
  await docker.cli('rmi', 'lab/moving');
  const { warnings } = await exportTo('docker', 'odd');
  for (const part of [
    'AutoRemove',
    'PublishAllPorts',
    'UTSMode',
    'CpusetMems',
    'BindOptions.NonRecursive',
    'not in this export',
    'no longer names',
  ])
    expect(warnings).toContain(part);
  expect(readFileSync((await exportTo('docker', 'odd', 'other')).file, 'utf8')).toContain(
    'pid: service:other',
  );
});

describe('the API', () => {
  const SECRET = 'hunter2-hunter2';
  const admin = () => adminOf(lab);
  beforeEach(async () => {
    await engines.docker.cli(
      ...words(
        `create --name db -e DB_PASSWORD=${SECRET} -v data:/d ${BUSYBOX} serve --requirepass ${SECRET}`,
      ),
    );
    await engines.docker.cli(
      ...words(`create --name app -e DB_PASSWORD=another-one -e URL=postgres://app:${SECRET}@db ${BUSYBOX}`),
    );
  });

  test('masks a preview, and gives real values only with the right to write, on record', async () => {
    const reader = await (await addPerson(lab, 'mia', { default: 'maintainer' })).key({ scopes: ['read:*'] });
    for (const sanitizeSecrets of [true, false]) {
      const { status, body } = await reader.ask('POST /containers/batch/export/preview?server=docker', {
        containerIds: ['db', 'app'],
        sanitizeSecrets,
      });
      expect([status, body.filename]).toEqual([200, 'exported-stack-compose.yaml']);
      expect(JSON.stringify(body)).not.toMatch(/hunter2|another-one/);
    }
    expect(await reader.status('POST /containers/db/export?server=docker')).toBe(403);

    const { body } = await admin().ask('POST /containers/db/export?server=docker');
    expect(body).toMatchObject({
      format: 'docker-compose',
      filename: 'db-compose.yaml',
      envFilename: 'db.env',
    });
    expect(body.content).not.toContain(SECRET);
    expect(body.envContent).toBe(`DB_PASSWORD=${SECRET}\nDB_COMMAND=${SECRET}\n`);
    const { items } = await lab.api('/audit-logs', {
      query: { action: 'container.export', target: 'db', outcome: 'ok' },
    });
    expect(items).toMatchObject([{ details: { server: 'docker', containers: ['db'] } }]);
    await expectSameAgain('docker', ['db', 'app']);
  });

  test('finds the server that has the container', async () => {
    const { stdout } = await lab.drover('containers', 'export', 'db', 'app', '--preview');
    expect(Object.keys(parse(stdout).services)).toEqual(['db', 'app']);
  });

  test('answers 206 without those that are missing, also as a zip, and 404 if all are', async () => {
    const batch = (containerIds) =>
      admin().ask('POST /containers/batch/export?server=docker', { containerIds, includeVolumes: false });
    const { status, body } = await batch(['db', 'missing']);
    expect([status, body.failed]).toMatchObject([
      206,
      [{ containerId: 'missing', code: 'CONTAINER_NOT_FOUND' }],
    ]);
    expect(parse(body.content).volumes).toEqual({ data: { name: 'data', external: true } });
    expect((await batch(['missing'])).body.error.code).toBe('ALL_CONTAINERS_FAILED');
    expect((await batch([])).body.error.code).toBe('EMPTY_CONTAINER_LIST');

    const zipped = await lab.drover('containers', 'export', 'db', 'missing', '--server', 'docker', '--zip');
    expect(zipped.code).toBe(1);
    const files = unzipSync(readFileSync(join(lab.dir, 'exported-stack.zip')));
    expect(Object.keys(files)).toEqual(['exported-stack-compose.yaml', 'exported-stack.env', 'warnings.txt']);
    expect(strFromU8(files['exported-stack.env'])).toBe(body.envContent);
  });
});
