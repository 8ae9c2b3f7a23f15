import { test } from './support/fixtures.ts';
import { difference, numbers } from './support/numbers.ts';

test.concurrent('a cut that outlasts the silence limit changes nothing about a run', async ({
  lab,
  expect,
}) => {
  await lab.startHub();
  const host = await lab.network.addHost();
  const agent = await lab.addAgent('web-1', { prefix: host.prefix });
  const executions = lab.executions();
  const [isCut, isBack] = [lab.signal('cut'), lab.signal('back')];
  const steps = ['seq 1 1000', isCut.awaited, 'seq 1001 300000', isBack.awaited, 'seq 300001 301000'];
  const command = [executions.count, ...steps, 'exit 7'].join('; ');
  const viewer = lab.spawnCli(['run', '--', command], { prefix: lab.hubHost.prefix });
  await viewer.printed(/^1000$/m);

  const mend = await host.cutFrom(lab.hubHost);
  isCut.send();
  await agent.process.printed(/it was silent/);
  await lab.untilStatus('web-1', 'offline');

  const [run] = await lab.client.list<{ id: string }>('/runs');
  expect(run && (await lab.show(run)).tasks).toMatchObject([{ status: 'running', disconnected: true }]);

  await mend();
  await viewer.printed(/^300000$/m);
  isBack.send();

  const { code, stdout } = await viewer.finished;
  expect(code).toBe(7);
  expect(difference(stdout, numbers(1, 301_000))).toBeUndefined();
  expect(executions.total()).toBe(1);
});

test.concurrent('a task that ends during a cut is reported with its true exit code', async ({
  lab,
  expect,
}) => {
  await lab.startHub();
  const host = await lab.network.addHost();
  const agent = await lab.addAgent('web-1', { prefix: host.prefix });
  const executions = lab.executions();
  const isCut = lab.signal('cut');
  const run = await lab.submit({ command: `${executions.count}; echo a; ${isCut.awaited}; echo b; exit 7` });
  await lab.untilOutput(run, 'a\n');

  const mend = await host.cutFrom(lab.hubHost);
  isCut.send();
  await agent.process.printed(/it was silent/);
  await lab.untilStatus('web-1', 'offline');
  await mend();

  expect((await lab.ended(run)).tasks).toMatchObject([{ status: 'failed', exitCode: 7 }]);
  expect(await lab.output(run)).toBe('a\nb\n');
  expect(executions.total()).toBe(1);
});

test.concurrent('a run on a silently cut server ends unreachable, and never starts', async ({
  lab,
  expect,
}) => {
  await lab.startHub();
  const host = await lab.network.addHost();
  await lab.addAgent('web-1', { prefix: host.prefix });
  const executions = lab.executions();

  const mend = await host.cutFrom(lab.hubHost);
  const run = await lab.submit({ command: executions.count, offlineTimeout: '5s' });

  expect((await lab.server('web-1')).status, 'the hub has not noticed yet').toBe('online');
  const verdict = { status: 'unreachable', reason: expect.stringContaining('It was not started') };
  expect((await lab.ended(run)).tasks).toMatchObject([verdict]);

  await mend();
  // A server takes its tasks in order, so the first would have started before this one ended.
  expect((await lab.run({ command: 'sleep 1' })).status).toBe('completed');
  expect(executions.total()).toBe(0);
  expect((await lab.show(run)).tasks).toMatchObject([verdict]);
});
