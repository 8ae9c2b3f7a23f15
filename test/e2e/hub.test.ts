import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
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
