import { describe, expect } from 'vitest';
import { until } from '../support/until.ts';
import { test } from './support/fixtures.ts';

const MAIN_PID = 'systemctl show --property=MainPID --value drover-agent';

describe("a restart of the agent's unit", () => {
  test('changes nothing about a task', async ({ lab }) => {
    const server = await lab.startWithServer('web-1');
    const executions = lab.executions();
    const pidBefore = await server.sh(MAIN_PID);
    const run = await lab.submit({ command: `${executions.count}; echo a; sleep 20; echo b` });
    await lab.untilOutput(run, 'a\n');

    await server.sh('systemctl restart drover-agent');

    expect(await server.sh(MAIN_PID)).not.toBe(pidBefore);
    expect(await lab.output(run), 'the restart came midway').toBe('a\n');
    expect((await lab.ended(run)).tasks).toMatchObject([{ status: 'completed', exitCode: 0 }]);
    expect(await lab.output(run)).toBe('a\nb\n');
    expect(executions.total()).toBe(1);
  });

  test('can be the work of a task', async ({ lab }) => {
    const server = await lab.startWithServer('web-1');
    const executions = lab.executions();
    const pidBefore = await server.sh(MAIN_PID);

    const command = `${executions.count}; echo a; systemctl restart drover-agent && echo b; exit 7`;
    const viewer = await lab.drover('run', '--', command);

    expect(viewer).toMatchObject({ code: 7, stdout: 'a\nb\n', stderr: '' });
    expect(await server.sh(MAIN_PID)).not.toBe(pidBefore);
    expect(executions.total()).toBe(1);
  });
});

describe('a reboot makes a task lost, keeps its output and never repeats it', () => {
  const ways = [
    { way: 'cutPower', reason: /The server restarted/ },
    { way: 'shutDown', reason: /server (restarted|shuts down|shut down)/ },
  ] as const;

  test.for(ways)('after $way', async ({ way, reason }, { lab }) => {
    const server = await lab.startWithServer('web-1');
    const executions = lab.executions();
    const go = lab.signal('go');
    const command = `${executions.count}; echo a; ${go.awaited}; echo b; sleep 300`;
    const run = await lab.submit({ command });
    await lab.untilOutput(run, 'a\n');
    // The second line exists only on the server's disk when it goes down.
    await lab.hub.kill();
    go.send();
    await until(() => server.sh('tail -qc 2 /var/lib/drover-agent/*/*.out | grep -x b'));

    await server[way]();
    await lab.startHub();
    await server.boot();

    const [task] = (await lab.ended(run)).tasks;
    expect(task).toMatchObject({ status: 'lost', reason: expect.stringMatching(reason) });
    expect(await lab.output(run)).toBe('a\nb\n');
    expect((await lab.run({ command: 'true' })).status).toBe('completed');
    expect(executions.total()).toBe(1);
  });
});

test('@reboot runs once after a real boot, and not when the agent restarts', async ({ lab }) => {
  const server = await lab.startWithServer('web-1');
  const executions = lab.executions();
  await lab.apply({ name: 'boot', on: 'web-1', script: executions.count, schedules: [{ cron: '@reboot' }] });
  await server.shutDown();
  await server.boot();
  const run = await until(async () => (await lab.client.list('/runs', { job: 'boot' }))[0]);
  expect((await lab.ended(run)).status).toBe('completed');
  await server.sh('systemctl restart drover-agent');
  await lab.run({ command: 'true' });
  expect([executions.total(), (await lab.client.list('/runs', { job: 'boot' })).length]).toEqual([1, 1]);
});
