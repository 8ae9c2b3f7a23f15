import { describe, expect, test } from 'vitest';
import type { Run } from '../../shared/api/runs.ts';
import { until } from '../support/until.ts';
import { sharedLab } from './support/fixtures.ts';
import type { Lab } from './support/lab.ts';
import type { WholeServer } from './support/whole-server.ts';

/** Uses half a second of CPU time, however busy the machine is. Most of it is system time, spent in asking. */
const BURN = "node -e 'let used; do used = process.cpuUsage(); while (used.user + used.system < 500_000)'";

async function pidsOf(server: WholeServer, commandLine: string): Promise<string> {
  return (await server.attempt(`pgrep --full --exact '${commandLine}'`)).stdout.trim();
}

async function cancel(lab: Lab, run: Run): Promise<Run> {
  await lab.api(`/runs/${run.id}/cancel`, { method: 'POST' });
  return lab.ended(run);
}

describe('an agent that runs as root, with a cgroup for each task', () => {
  let server: WholeServer;
  const lab = sharedLab(async (lab) => {
    server = await lab.startWithServer('web-1');
  });
  /** The cgroups that Drover made, apart from those in which a spare shell waits for the next task. */
  const taskCgroups = (): Promise<string> =>
    server.sh(`
      for cgroup in $(find /sys/fs/cgroup -type d -name 'drover-*' ! -name drover-agent.service); do
        [ "$(ps -o args= -p "$(paste -sd, $cgroup/cgroup.procs)")" = '/bin/sh -s' ] || echo $cgroup
      done`);

  test('cancel kills a descendant that left the session, the environment and the process tree', async () => {
    const run = await lab.submit({ command: "(setsid env -i sh -c 'sleep 301 &' &) &>/dev/null; sleep 300" });
    const pid = await until(() => pidsOf(server, 'sleep 301'));
    await until(async () => (await server.sh(`ps -o ppid= -p ${pid}`)).trim() === '1');
    expect(await server.sh(`cat /proc/${pid}/environ`)).not.toContain('DROVER');
    const cgroup = (await server.sh(`cut -d: -f3 /proc/${pid}/cgroup | tail -n 1`)).trim();
    expect(await taskCgroups()).toContain(`/sys/fs/cgroup${cgroup}\n`);

    expect((await cancel(lab, run)).status).toBe('cancelled');

    expect(await pidsOf(server, 'sleep 30[01]')).toBe('');
    await expect.poll(taskCgroups, { timeout: 10_000 }).toBe('');
  });

  test('a child that outlives a completed task lives on, and no cgroup is left for it', async () => {
    const run = await lab.run({ command: 'sleep 302 & echo done' });

    expect(run.status).toBe('completed');
    await expect.poll(taskCgroups, { timeout: 10_000 }).toBe('');
    expect(await pidsOf(server, 'sleep 302')).toMatch(/^\d+$/);
  });

  test('CPU time includes a descendant that nobody waited for', async () => {
    const done = lab.signal('burnt');
    const { tasks } = await lab.run({ command: `( (${BURN}; touch ${done.path}) & ); ${done.awaited}` });

    expect(tasks[0]?.cpuMs).toBeGreaterThanOrEqual(450);
  });
});

describe('an agent that runs as an ordinary user, with no cgroup', () => {
  let server: WholeServer;
  const lab = sharedLab(async (lab) => {
    [server] = await Promise.all([lab.bootServer(), lab.startHub()]);
    server.writeFile('/opt/line', `${await lab.joinLine()} --name web-1`);
    await server.sh('useradd --create-home alice && runuser --login alice --command "sh /opt/line"');
    await lab.untilStatus('web-1', 'online');
  });

  test('runs commands as that user', async () => {
    const { code, stdout } = await lab.drover('run', '--', 'id -un; pwd; cat /proc/self/cgroup');

    expect(code).toBe(0);
    expect(stdout).toMatch(/^alice\n\/home\/alice\n/);
    expect(stdout).not.toMatch(/\/drover-[^/]*$/m);
  });

  test('reports CPU time', async () => {
    const { tasks } = await lab.run({ command: `${BURN}; true` });

    expect(tasks[0]?.cpuMs).toBeGreaterThanOrEqual(450);
    expect(tasks[0]?.cpuMs).toBeLessThan(2000);
  });

  test('cancel kills a descendant that left the session and the process tree', async () => {
    const run = await lab.submit({ command: '(setsid sleep 301 &) &>/dev/null; sleep 300' });
    const pid = await until(() => pidsOf(server, 'sleep 301'));
    await until(async () => (await server.sh(`ps -o ppid= -p ${pid}`)).trim() === '1');

    expect((await cancel(lab, run)).status).toBe('cancelled');

    expect(await pidsOf(server, 'sleep 30[01]')).toBe('');
  });

  test('refuses to run a command as root, and says why', async () => {
    const { code, stdout, stderr } = await lab.drover('run', '--user', 'root', '--', 'id -un');

    expect({ code, stdout }).toEqual({ code: 255, stdout: '' });
    expect(stderr).toContain('the agent runs as alice, and only root can run a command as root');
  });
});
