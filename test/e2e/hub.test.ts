import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe } from 'vitest';
import { test } from '../support/fixtures.ts';
import { until } from '../support/until.ts';

describe.concurrent('starting', () => {
  test('says where it is and what to type, and keeps its files private', async ({ fleet, expect }) => {
    fleet.hubDir = join(fleet.dir, '.drover', 'hub');
    const env = { DROVER_DATA: '', DROVER_INSECURE_HTTP: 'false' };
    await fleet.startHub([], { env });
    expect(fleet.hub.stdout).toContain(`is running at http://127.0.0.1:${fleet.port}`);
    const [, suggestion] = await fleet.hub.printed(/^ +(.* run --on local -- uptime)$/m);
    expect(await fleet.spawn(['sh', '-c', suggestion], { env }).finished).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('load'),
    });
    for (const name of [
      '.',
      'admin-token',
      'encryption-key',
      'drover.db',
      'drover.db-wal',
      'agent/credentials.json',
    ]) {
      expect(statSync(join(fleet.hubDir, name)).mode & 0o077, name).toBe(0);
    }
    const log = fleet.hub.stderr.trim().split('\n').map(JSON.parse);
    expect(log).toContainEqual(
      expect.objectContaining({ level: 'info', msg: 'server connected', server: 'local' }),
    );
    expect(fleet.hub.stdout + fleet.hub.stderr).not.toContain(fleet.token);
  });

  test('refuses a data folder or a port that is in use, and the first hub is unharmed', async ({
    fleet,
    expect,
  }) => {
    await fleet.startHub();
    expect(await fleet.cli(['hub', '--listen', '127.0.0.1:0'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Another hub is already running'),
    });
    const samePort = await fleet.cli([
      'hub',
      '--listen',
      `127.0.0.1:${fleet.port}`,
      '--data',
      join(fleet.dir, 'second'),
    ]);
    expect(samePort).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(`port ${fleet.port} is already in use`),
    });
    expect((await fleet.cli(['run', '--', 'echo fine'])).stdout).toBe('fine\n');
  });

  test('refuses to go on without its encryption key', async ({ fleet, expect }) => {
    await fleet.startHub(['--no-agent']);
    await fleet.hub.kill('SIGTERM');
    rmSync(join(fleet.hubDir, 'encryption-key'));
    await expect(fleet.startHub()).rejects.toThrow(/encryption-key is missing/);
    expect(existsSync(join(fleet.hubDir, 'encryption-key'))).toBe(false);
  });
});

describe.concurrent('TLS', () => {
  function makeCertificate(fleet, name) {
    const [cert, key] = [join(fleet.dir, `${name}.pem`), join(fleet.dir, `${name}.key`)];
    const subject = ['-subj', `/CN=${name}`, '-addext', 'subjectAltName=IP:127.0.0.1'];
    execFileSync(
      'openssl',
      ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-out', cert, '-keyout', key, ...subject],
      { stdio: 'pipe' },
    );
    return { cert, key };
  }
  const offLoopback = (fleet, scheme) => [
    '--listen',
    `0.0.0.0:${fleet.port}`,
    '--public-url',
    `${scheme}://127.0.0.1:${fleet.port}`,
  ];

  test('off loopback it comes from its own authority, which the join token pins', async ({
    fleet,
    expect,
  }) => {
    await fleet.startHub();
    await fleet.hub.kill('SIGTERM');
    await fleet.startHub(offLoopback(fleet, 'https'), { env: { DROVER_INSECURE_HTTP: '0' } });
    await fleet.addAgent('pinned');
    await fleet.hub.kill();
    await fleet.startHub();
    expect((await fleet.cli(['run', '--on', 'all', '--', 'true'])).stderr).toContain('2 completed');

    const remote = {
      DROVER_DATA: '',
      DROVER_URL: fleet.url,
      DROVER_TOKEN: fleet.token,
      NODE_TLS_REJECT_UNAUTHORIZED: '0',
    };
    expect((await fleet.cli(['servers'], { env: remote })).stderr).toMatch(
      /certificate is not trusted.*--ca/,
    );
    expect(
      (await fleet.cli(['servers', '--ca', join(fleet.hubDir, 'ca.pem')], { env: remote })).stdout,
    ).toContain('pinned');
    const plain = { ...remote, DROVER_URL: fleet.url.replace('https', 'http') };
    expect((await fleet.cli(['run', '--', 'true'], { env: plain })).stderr).toContain(
      'If it serves TLS, use https://',
    );
  });

  test('plain HTTP there takes --insecure-http', async ({ fleet, expect }) => {
    const refused = await fleet.cli(['hub', '--listen', '127.0.0.1:0', '--public-url', 'http://hub.example']);
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('add --insecure-http') });
    await fleet.startHub(['--no-agent']);
    await fleet.hub.kill('SIGTERM');
    await fleet.startHub([...offLoopback(fleet, 'http'), '--insecure-http']);
    expect(await (await fetch(`http://127.0.0.1:${fleet.port}/readyz`)).text()).toBe('ok');
  });

  test("with the user's certificate, as Windows saves it; an agent refuses any other", async ({
    fleet,
    expect,
  }) => {
    const [mine, other] = [makeCertificate(fleet, 'mine'), makeCertificate(fleet, 'other')];
    for (const path of [mine.cert, mine.key])
      writeFileSync(path, `\ufeff${readFileSync(path, 'utf8').replaceAll('\n', '\r\n')}`, 'utf16le');
    await expect(fleet.startHub(['--tls-cert', mine.cert, '--tls-key', other.key])).rejects.toThrow(
      'does not belong to',
    );
    await fleet.startHub(['--tls-cert', mine.cert, '--tls-key', mine.key]);
    const agent = await fleet.addAgent('one', { env: { NODE_TLS_REJECT_UNAUTHORIZED: '0' } });
    expect((await fleet.run({ command: 'true', on: 'all' })).counts.completed).toBe(2);

    await fleet.hub.kill();
    await fleet.startHub(['--tls-cert', other.cert, '--tls-key', other.key]);
    await agent.process.printed(/certificate is not trusted/);
    expect((await fleet.server('one')).status).toBe('offline');
  });
});

describe.concurrent('retention', () => {
  const ids = async (fleet) => (await fleet.api('/runs')).items.map(({ id }) => id);

  test('by size deletes the oldest runs with their files; by age, all that have ended', async ({
    fleet,
    expect,
  }) => {
    await fleet.startHub();
    const running = await fleet.submit({ command: fleet.signal('never').awaited });
    const runs = [];
    for (let count = 0; count < 3; count++)
      runs.push(await fleet.run({ command: 'head -c 2000000 /dev/zero' }));
    await fleet.hub.kill('SIGTERM');
    await fleet.startHub(['--retention-size', '5MB']);
    await until(async () => (await ids(fleet)).length < 4);
    expect(await ids(fleet)).toEqual([runs[2].id, runs[1].id, running.id]);
    expect(readdirSync(join(fleet.hubDir, 'output')).sort()).toEqual([runs[1].id, runs[2].id]);

    await fleet.hub.kill('SIGTERM');
    await fleet.startHub(['--retention-age', '1ms']);
    await until(async () => (await ids(fleet)).length < 3);
    expect(await ids(fleet)).toEqual([running.id]);
  });

  test('a run is deleted by hand only once it has ended', async ({ fleet, expect }) => {
    await fleet.startHub();
    const go = fleet.signal('go');
    const run = await fleet.submit({ command: go.awaited });
    expect((await fleet.cli(['runs', 'delete', run.id])).stderr).toContain('has not ended');
    go.send();
    await fleet.ended(run);
    expect((await fleet.cli(['runs', 'delete', run.id])).code).toBe(0);
    expect(await fleet.cli(['logs', run.id])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('There is no run'),
    });
  });
});
