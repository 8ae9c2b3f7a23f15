import { createHash, randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { describe, test } from 'vitest';
import { STANDARD_PATH } from '../../agent/processes/accounts.ts';
import { survivors } from '../support/evidence.ts';
import { sharedFleet } from '../support/fixtures.ts';

const fleet = sharedFleet((self) => self.startHub([], { env: { HUB_ONLY: 'private' } }));
const run = (...args) => fleet.cli(['run', ...args]);
const cancel = async ({ id }) => JSON.parse((await fleet.cli(['runs', 'cancel', id, '--json'])).stdout);

describe.concurrent('one command on one server', () => {
  test('has its own stdout, stderr and exit code', async ({ expect }) => {
    const result = await run('--', 'printf out;', 'printf err >/dev/stderr;', 'exit 42');
    expect(result).toMatchObject({ stdout: 'out', stderr: 'err', code: 42 });
  });

  test('may print any bytes', async ({ expect }) => {
    const data = randomBytes(3_000_000);
    writeFileSync(join(fleet.dir, 'random'), data);
    const { stdoutBytes } = await run('--dir', fleet.dir, '--', 'cat random');
    const hash = (bytes) => createHash('sha256').update(bytes).digest('hex');
    expect(hash(stdoutBytes)).toBe(hash(data));
  });

  test('finds stdin closed', async ({ expect }) => {
    expect(await run('--', 'cat >/dev/null; echo ok')).toMatchObject({ stdout: 'ok\n', code: 0 });
  });

  test('gets a clean environment, and its own variables byte for byte', async ({ expect }) => {
    const value = `a'b"c $(exit 1) \`x\` \\ = ü\nsecond line`;
    const { stdout } = await run(
      '--env',
      `VALUE=${value}`,
      '--env',
      'EMPTY=',
      '--',
      `${process.execPath} -p 'JSON.stringify(process.env)'`,
    );
    const { username, homedir } = userInfo();
    const env = JSON.parse(stdout);
    expect(env).toMatchObject({
      VALUE: value,
      EMPTY: '',
      PATH: STANDARD_PATH,
      USER: username,
      HOME: homedir,
    });
    const documented =
      /^(VALUE|EMPTY|PATH|USER|LOGNAME|HOME|SHELL|LANG|DROVER_(TASK_ID|TASK_TOKEN|HUB_URL|RUN_ID|SERVER_NAME|ATTEMPT_NUMBER|ARTIFACTS|OUTPUTS|NOTICES)|PWD|SHLVL|_.*)$/;
    expect(Object.keys(env).filter((name) => !documented.test(name))).toEqual([]);
  });

  test('runs in the directory and the shell that it asks for', async ({ expect }) => {
    const dir = join(fleet.dir, `it's a "dir" $HOME`);
    mkdirSync(dir);
    expect((await run('--dir', dir, '--shell', '/bin/sh', '--', 'pwd; echo $0; umask')).stdout).toBe(
      `${dir}\n/bin/sh\n0022\n`,
    );
  });

  test.for([
    [['--dir', '/no/such/place'], 'the directory /no/such/place does not exist'],
    [['--dir', '/etc/passwd'], '/etc/passwd is not a directory'],
    [['--user', 'no-such-user'], 'there is no user no-such-user'],
    [['--shell', 'no-such-shell'], 'the shell no-such-shell is not installed'],
  ])('is not started with %j', async ([flags, cause], { expect }) => {
    const result = await run(...flags, '--', `touch ${fleet.dir}/started`);
    expect(result).toMatchObject({ code: 255, stdout: '', stderr: expect.stringContaining(cause) });
    expect(existsSync(join(fleet.dir, 'started'))).toBe(false);
  });

  test('has a terminal only if it asks', async ({ expect }) => {
    const command = 'cat; test -t 1 && stty size || echo none; exit 3';
    expect(await run('--tty', '--', command)).toMatchObject({ stdout: '40 120\r\n', code: 3 });
    expect((await run('--', command)).stdout).toBe('none\n');
  });

  test('reports the signal that ended it', async ({ expect }) => {
    const { code, stdout } = await run('--json', '--', 'kill -USR1 $$');
    expect(JSON.parse(stdout).tasks[0]).toMatchObject({
      status: 'failed',
      signal: 'SIGUSR1',
      exitCode: null,
    });
    expect(code).toBeGreaterThan(128);
  });

  test('reports the CPU time and memory of its children', async ({ expect }) => {
    const work =
      'const b = Buffer.alloc(200e6, 1); while (process.cpuUsage().user < 1.2e6); setTimeout(() => b, 2500)';
    const [task] = (await fleet.run({ command: `${process.execPath} -e '${work}'; true` })).tasks;
    expect(task.cpuMs).toBeGreaterThan(1000);
    expect(task.peakMemoryBytes).toBeGreaterThan(200e6);
    expect(task.peakMemoryBytes).toBeLessThan(400e6);
  });

  test('completes while a child that it left behind runs on, and may write', async ({ expect }) => {
    const [go, wrote] = [fleet.signal('left-go'), fleet.signal('left-wrote')];
    const result = await run('--', `(${go.awaited}; seq 100000 && echo >${wrote.path}) & echo done`);
    expect(result).toMatchObject({ stdout: 'done\n', code: 0 });
    go.send();
    await wrote.received();
  });
});

describe.concurrent('stopping', () => {
  test.for([false, true])('cancel ends every descendant (terminal: %s)', async (tty, { expect }) => {
    const pids = fleet.signal(`pids-${tty}`);
    const started = await fleet.submit({
      command: `sleep 300 & a=$!; sh -c "sleep 301 & echo $$ $a \\$\\$ \\$! >${pids.path}; wait" & wait`,
      tty,
    });
    expect(survivors(await pids.received())).toHaveLength(4);
    expect((await cancel(started)).status).toBe('cancelled');
    expect(survivors(await pids.received())).toEqual([]);
  });

  test('a timeout also ends one that left the process group and the tree', async ({ expect }) => {
    const pid = fleet.signal('daemon');
    const daemon = `const c = child_process.spawn("sleep", ["300"], { detached: true, stdio: "ignore" }); c.unref(); c.pid`;
    const result = await run(
      '--timeout',
      '8s',
      '--',
      `${process.execPath} -p '${daemon}' >${pid.path}; sleep 300`,
    );
    expect(result).toMatchObject({ code: 124, stderr: expect.stringContaining('timeout of 8s') });
    expect(survivors(await pid.received())).toEqual([]);
  });

  test('TERM comes first, and the clean-up is heard', async ({ expect }) => {
    const ready = fleet.signal('trap');
    const started = await fleet.submit({
      command: `trap 'echo tidy; exit 9' TERM; sleep 300 & echo >${ready.path}; wait`,
    });
    await ready.received();
    expect((await cancel(started)).tasks[0]).toMatchObject({ status: 'cancelled', exitCode: 9 });
    expect(await fleet.output(started)).toBe('tidy\n');
  });

  test('KILL follows after 10 s', async ({ expect }) => {
    const pids = fleet.signal('stubborn');
    const started = await fleet.submit({
      command: `trap '' TERM; sleep 300 & echo $$ $! >${pids.path}; wait`,
    });
    await pids.received();
    await cancel(started);
    const [task] = (await fleet.ended(started)).tasks;
    expect(task).toMatchObject({ status: 'cancelled', signal: 'SIGKILL' });
    expect(task.durationMs).toBeGreaterThanOrEqual(10_000);
    expect(survivors(await pids.received())).toEqual([]);
  });

  test('cancelling a run that has ended changes nothing', async ({ expect }) => {
    const ended = await fleet.run({ command: 'true' });
    expect(await cancel(ended)).toEqual(ended);
  });
});
