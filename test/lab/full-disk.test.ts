import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { SECOND } from '../../shared/units.ts';
import { AGENT_BUNDLE, type Agent } from '../support/fleet.ts';
import type { Disk } from './support/disk.ts';
import { test } from './support/fixtures.ts';
import type { Lab } from './support/lab.ts';
import { difference, numbers } from './support/numbers.ts';

/** About 15 MB: far more than a keeper holds in memory. */
const MANY = 2_000_000;

describe("the agent's disk is full", () => {
  async function prepare(lab: Lab): Promise<{ agent: Agent; disk: Disk }> {
    const [disk, { prefix }] = await Promise.all([lab.mountDisk(), lab.network.addHost(), lab.startHub()]);
    const agent = await lab.addAgent('web-1', { prefix, dataDir: join(disk.path, 'agent') });
    disk.fill();
    return { agent, disk };
  }

  test('with the hub up, a command runs and its output arrives whole', async ({ lab }) => {
    await prepare(lab);

    const { code, stdout, stderr } = await lab.drover(
      'run',
      '--max-output',
      '50MB',
      '--',
      `seq ${MANY}; exit 7`,
    );

    expect({ code, stderr }).toEqual({ code: 7, stderr: '' });
    expect(difference(stdout, numbers(1, MANY))).toBeUndefined();
  });

  test('the agent can start again, and run the command that frees it', async ({ lab }) => {
    const { agent, disk } = await prepare(lab);
    await agent.process.kill();
    disk.fill();

    await agent.start();

    expect((await lab.run({ command: `rm ${disk.ballast}` })).status).toBe('completed');
    expect(existsSync(disk.ballast)).toBe(false);
  });

  test('with the hub down, the start and the end are kept, and the gap names the disk', async ({ lab }) => {
    await prepare(lab);
    const [go, done] = [lab.signal('go'), lab.signal('done')];
    const command = `echo 0; ${go.awaited}; seq ${MANY}; echo >${done.path}; exit 7`;
    const run = await lab.submit({ command, maxOutput: '50MB' });
    await lab.untilOutput(run, '0\n');

    await lab.hub.kill();
    go.send();
    await done.received();
    await lab.startHub();

    const [task] = (await lab.ended(run)).tasks;
    expect(task).toMatchObject({ status: 'failed', exitCode: 7 });
    const [start = '', end = '', ...more] = (await lab.output(run)).split(/\n\[.*disk was full.*\]\n/);
    const whole = numbers(0, MANY);
    expect(more).toHaveLength(0);
    expect(Math.min(start.length, end.length)).toBeGreaterThan(0);
    expect(difference(start, whole.slice(0, start.length))).toBeUndefined();
    expect(difference(end, whole.slice(-end.length))).toBeUndefined();
    expect(task?.droppedBytes).toBe(whole.length - start.length - end.length);
  });

  test('registration says so, and leaves the token usable', async ({ lab }) => {
    const [disk, { prefix }] = await Promise.all([lab.mountDisk(), lab.network.addHost(), lab.startHub()]);
    const { token, hubUrl } = await lab.joinToken();
    const flags = ['--hub', hubUrl, '--token', token, '--name', 'web-1', '--data', disk.path];
    const register = () =>
      lab.spawn([process.execPath, AGENT_BUNDLE, 'agent', 'register', ...flags], { prefix }).finished;
    disk.fill();

    expect(await register()).toMatchObject({ code: 1, stderr: expect.stringContaining('disk is full') });
    expect(await lab.client.list('/servers')).toEqual([]);

    disk.free();
    expect((await register()).code).toBe(0);
  });
});

describe("the hub's disk is full", () => {
  async function prepare(lab: Lab): Promise<Disk> {
    const [disk, { prefix }] = await Promise.all([lab.mountDisk(), lab.network.addHost()]);
    lab.hubDir = join(disk.path, 'hub');
    await lab.startHub();
    await lab.addAgent('web-1', { prefix });
    return disk;
  }

  test('a new run is refused at once with the cause, and works once there is space', async ({ lab }) => {
    const disk = await prepare(lab);
    const executions = lab.executions();
    disk.fill();

    const askedAt = performance.now();
    const { code, stderr } = await lab.drover('run', '--', executions.count);

    expect(performance.now() - askedAt).toBeLessThan(10 * SECOND);
    expect(code).toBe(255);
    expect(stderr).toContain("The hub's disk is full");

    disk.free();
    expect(await lab.drover('run', '--', 'echo ok')).toMatchObject({ code: 0, stdout: 'ok\n' });
    expect(await lab.client.list('/runs')).toMatchObject([{ command: 'echo ok' }]);
    expect(executions.total()).toBe(0);
  });

  test('a run under way says so, and loses nothing once there is space', async ({ lab }) => {
    const disk = await prepare(lab);
    const executions = lab.executions();
    const [go, done] = [lab.signal('go'), lab.signal('done')];
    const command = `${executions.count}; echo 0; ${go.awaited}; seq 500000; echo >${done.path}; exit 7`;
    const viewer = lab.spawnCli(['run', '--', command], { prefix: lab.hubHost.prefix });
    await viewer.printed(/^0\n/);

    disk.fill();
    go.send();
    await done.received();
    await viewer.printed(/The hub's disk is full/);
    disk.free();

    const { code, stdout } = await viewer.finished;
    expect(code).toBe(7);
    expect(difference(stdout, numbers(0, 500_000))).toBeUndefined();
    expect(executions.total()).toBe(1);
  });
});
