import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { localHost } from '../../agent/hosts/local-host.ts';
import { listProcesses } from '../../agent/processes/process-table.ts';
import { EngineClient } from '../../agent/runtimes/engine/client.ts';
import { EngineRuntime } from '../../agent/runtimes/engine/engine-runtime.ts';
import { containerSpecSchema } from '../../shared/containers/spec.ts';
import type { Agent } from '../support/fleet.ts';
import { until } from '../support/until.ts';
import { BUSYBOX, LabEngine, startRegistry } from './support/engines.ts';
import { sharedLab } from './support/fixtures.ts';
import { numbers } from './support/numbers.ts';
import { variants } from './support/variants.ts';

const lab = sharedLab(async (lab) => {
  await lab.startHub();
  await lab.setSecret('PASSWORD', 'hunter2 $x "y"');
  await lab.setSecret('KEY', 'first line\nsecond line\n', '--as-file');
});

describe.each(variants(['docker', 'podman']))('jobs in containers on %s', (on) => {
  let engine: LabEngine;
  let agent: Agent;
  const request = (command, more) => ({ on, image: BUSYBOX, command, ...more });
  const containers = () => engine.cli('ps', '--all', '--format', '{{.Names}}');
  const withSignals = () => {
    const folder = dirname(lab.signal('any').path);
    return { container: { mounts: [`${folder}:${folder}`] } };
  };
  const waitFor = ({ path }) => `until [ -e ${path} ]; do sleep 0.05; done`;
  const started = async (command, more) => {
    const run = await lab.submit(request(command, more));
    await lab.untilOutput(run, 'ready\n');
    return run;
  };

  beforeAll(async () => {
    engine = await LabEngine.start(lab, on);
    agent = await lab.addAgent(on, { env: engine.env });
  });

  test('the CLI gives its exact bytes and exit code, and nothing is left', async () => {
    const command = "cat; head -1 /etc/passwd; printf 'no end' >&2; printf '\\377\\000z'; exit 7";
    const result = await lab.drover('run', '--on', on, '--image', BUSYBOX, '--', command);
    expect(result.code).toBe(7);
    expect(result.stderr).toMatch(/^no end/);
    const [{ id }] = await lab.client.list('/runs', { server: on });
    const run = await lab.show({ id });
    expect(run).toMatchObject({ status: 'failed', exitCode: 7, image: BUSYBOX, operation: 'job' });
    expect((await lab.outputBytes(run, { stream: 'stdout' })).toString('latin1')).toBe(
      'root:x:0:0::/:/bin/sh\n\xff\0z',
    );
    expect(await containers()).toBe('');
  });

  test('a saved job has its parameters, secrets, input, user and limits, and leaves artifacts and outputs', async () => {
    const script = [
      'echo "$WHO $(id -un) $PWD $(cat) $PASSWORD"; wc -c <"$KEY"',
      'touch /tmp/x 2>/dev/null || echo read-only',
      'mkdir "$DROVER_ARTIFACTS/a"; echo kept >"$DROVER_ARTIFACTS/a/b.txt"; ln -s /etc/passwd "$DROVER_ARTIFACTS/link"',
      'drover-task output answer 42; echo forged >"$DROVER_OUTPUTS/drover.images"',
    ].join('\n');
    const name = `greet-${on}`;
    await lab.apply({
      ...{ name, on, script, image: BUSYBOX, user: 'nobody', dir: '/tmp', stdin: 'fed' },
      container: { readOnly: on === 'docker', limits: { memory: '64MB' } },
      params: [{ name: 'WHO' }],
      secrets: ['PASSWORD', 'KEY'],
    });
    const run = await lab.run({ job: name, params: { WHO: '$(ada)' } });
    expect(await lab.output(run, { stream: 'stdout' })).toBe(
      `$(ada) nobody /tmp fed ***\n23\n${on === 'docker' ? 'read-only\n' : ''}`,
    );
    expect(await lab.output(run, { stream: 'stderr' })).toContain('"link" in its artifacts is not kept');
    expect(run).toMatchObject({ status: 'completed', tasks: [{ outputs: { answer: '42' } }] });
    expect(JSON.stringify(run.tasks[0].outputs)).not.toContain('forged');
    expect(await lab.client.list(`/runs/${run.id}/artifacts`)).toMatchObject([{ name: 'a/b.txt', size: 5 }]);
    expect(await engine.cli('volume', 'ls', '--quiet')).toBe('');
  });

  test('a cancel reaches every process once, and what they then print is kept', async () => {
    const run = await started(
      `sh -c 'trap "echo tidied" TERM; echo ready; sleep 300 & wait; sleep 1 & wait' & trap wait TERM; wait`,
    );
    await lab.api(`/runs/${run.id}/cancel`, { method: 'POST' });
    expect(await lab.ended(run)).toMatchObject({ status: 'cancelled' });
    expect(await lab.output(run, { stream: 'stdout' })).toBe('ready\ntidied\n');
    expect(await containers()).toBe('');
  });

  test('a timeout ends one that ignores TERM', async () => {
    const run = await lab.run(request('trap "" TERM; sleep 300', { timeout: '3s' }));
    expect(run.status).toBe('timeout');
    expect(await containers()).toBe('');
  });

  test('it runs once, and keeps its output, while agent and hub are killed', async () => {
    const [go, done] = [lab.signal(`go-${on}`), lab.signal(`done-${on}`)];
    const run = await started(
      `echo ready; ${waitFor(go)}; seq 1 50000; echo x >>${done.path}; exit 3`,
      withSignals(),
    );
    await Promise.all([agent.process.kill('SIGKILL'), lab.hub.kill('SIGKILL')]);
    go.send();
    await done.received();
    await lab.startHub();
    await agent.start();
    expect(await lab.ended(run)).toMatchObject({ status: 'failed', exitCode: 3 });
    expect(await lab.output(run)).toBe(`ready\n${numbers(1, 50_000)}`);
    expect(readFileSync(done.path, 'utf8')).toBe('x\n');
  });

  test.each(['its own process', 'the keeper'])(
    'if %s is killed, it is lost, and its container is removed',
    async (whom) => {
      const run = await started('echo ready; sleep 300');
      const [keeper] = agent.keeperPids();
      const isRunner = ({ pid, parent }) =>
        parent === keeper && readFileSync(`/proc/${pid}/cmdline`).includes('operation');
      process.kill(whom === 'the keeper' ? keeper : listProcesses().find(isRunner).pid, 'SIGKILL');
      const { status, reason } = await lab.ended(run);
      expect(status).toBe('lost');
      expect(reason).not.toContain('could not be removed');
      expect(await containers()).toBe('');
      await lab.untilStatus(on, 'online');
    },
  );

  test('what keeps it from starting is its reason', async () => {
    const reasonOf = async (more) => (await lab.run(request('true', more))).reason;
    expect(await reasonOf({ image: 'lab/none:1', container: { pull: 'never' } })).toContain(
      'no image lab/none:1',
    );
    expect(await reasonOf({ user: 'stranger' })).toMatch(/ says: .*stranger/);
    expect(await reasonOf({ container: { runtime: 'kubernetes' } })).toContain('no Kubernetes');
    expect(await reasonOf({ container: { namespace: 'shop' } })).toContain('does not support namespaces');
    const run = await lab.run(request('true', { shell: 'zsh' }));
    expect([run.exitCode, await lab.output(run)]).toEqual([127, 'drover: this image has no zsh\n']);
    expect(await containers()).toBe('');
  });

  test('a missing image is pulled, and its progress stays out of the standard output', async () => {
    const { address } = await startRegistry(lab, { port: on === 'docker' ? 5000 : 5001 });
    const image = `${address}/tools:1`;
    await engine.cli('tag', BUSYBOX, image);
    await engine.cli('push', image);
    await engine.cli('rmi', image);
    const run = await lab.run(request('echo ok', { image }));
    expect(await lab.output(run, { stream: 'stdout' })).toBe('ok\n');
    expect(await lab.output(run, { stream: 'stderr' })).toContain(image);
  });

  test('a project that is tied to a user who may not use the engine gets no container', async () => {
    const rule = join(agent.dataDir, 'project-users.json');
    writeFileSync(rule, '{"default": "nobody"}');
    const run = await lab.run(request('id', { user: 'root' })).finally(() => rmSync(rule));
    expect(run).toMatchObject({
      status: 'failed',
      reason: expect.stringContaining('is not for the user nobody'),
    });
    expect(await lab.output(run)).toBe('');
  });

  test('over connections that keep breaking, it starts once and each byte comes once', async () => {
    const sockets = [];
    const host = {
      ...localHost,
      isLocal: false,
      connect: async (...args) => sockets[sockets.push(await localHost.connect(...args)) - 1],
    };
    const go = lab.signal(`breaks-${on}`);
    const script = `for n in 1 2 3; do seq 1 3000; echo "err $n" >&2; echo "part $n"; until [ -e ${go.path}$n ]; do sleep 0.05; done; done; printf end; exit 5`;
    const container = containerSpecSchema.parse({
      image: BUSYBOX,
      command: ['sh', '-c', script],
      ...withSignals().container,
    });
    const output = { stdout: '', stderr: '' };
    const write = async ({ stream, data }) => {
      output[stream] += data;
      const part = /part (\d)\n$/.exec(output.stdout)?.[1];
      if (!part || stream === 'stderr') return;
      for (const socket of sockets.splice(0)) socket.destroy();
      writeFileSync(`${go.path}${part}`, '');
    };
    const work = {
      signal: new AbortController().signal,
      secrets: [],
      obtain: async () => {},
      write,
      say: expect.unreachable,
    };
    const runtime = new EngineRuntime(new EngineClient(on, host, engine.socket));
    expect(await runtime.runJob({ taskId: 'breaks', container, files: {} }, work)).toBe(5);
    const stdout = `${[1, 2, 3].map((n) => `${numbers(1, 3000)}part ${n}\n`).join('')}end`;
    expect(output).toEqual({ stdout, stderr: 'err 1\nerr 2\nerr 3\n' });
  });

  test('it outlasts a restart of the engine, and is not run again', async () => {
    const go = lab.signal(`later-${on}`);
    const run = await started(`echo ready; ${waitFor(go)}; printf 'b\\nc'`, withSignals());
    await engine.stop();
    go.send();
    await engine.start();
    // Docker stops its containers with itself, and Podman does not.
    const [exitCode, output] = on === 'docker' ? [143, 'ready\n'] : [0, 'ready\nb\nc'];
    expect((await lab.ended(run)).exitCode).toBe(exitCode);
    expect(await lab.output(run, { stream: 'stdout' })).toBe(output);
    await until(async () => (await containers()) === '');
  });
});
