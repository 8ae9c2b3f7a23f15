import { describe, test } from 'vitest';
import { sharedFleet } from '../support/fixtures.ts';
import { onTerminal } from '../support/on-terminal.ts';
import { freePort } from '../support/ports.ts';

const fleet = sharedFleet(async (self) => {
  await self.startHub();
  await Promise.all(['a', 'b'].map((name) => self.addAgent(name)));
});

describe.concurrent('on a terminal', () => {
  test('progress is shown, and identical results are grouped', async ({ expect }) => {
    const go = fleet.signal('progress');
    const cli = onTerminal(
      fleet,
      'run',
      '--on',
      'all',
      '--',
      `case $DROVER_TASK_ID in *-3) ${go.awaited}; echo odd; exit 4;; esac; echo same`,
    );
    await cli.printed(/2\/3 +1 running, 2 completed/);
    go.send();
    const { code, stdout } = await cli.finished;
    expect(stdout).toMatch(/completed +2 +a, b +same\r\nfailed +1 +local +It exited with code 4. \| odd\r\n/);
    expect(code).toBe(1);
  });

  test.for([
    ['c', 130, 'cancelled'],
    ['d', 130, 'completed'],
    ['w', 0, 'completed'],
  ])('Ctrl-C asks; %s ends with %i, and the run is %s', async ([key, code, status], { expect }) => {
    const go = fleet.signal(`interrupt-${key}`);
    const cli = onTerminal(fleet, 'run', '--on', 'a', '--', `echo ready; ${go.awaited}`);
    await cli.printed(/ready/);
    cli.child.stdin.write('\x03');
    const [, id] = await cli.printed(/Run (\w+) is still going. \[c\]ancel it, \[d\]etach/);
    cli.child.stdin.write(key);
    if (key === 'w') go.send();
    expect((await cli.finished).code).toBe(code);
    go.send();
    expect((await fleet.ended({ id })).status).toBe(status);
  });
});

test('a secret that is typed on a terminal is not shown', async ({ expect }) => {
  const cli = onTerminal(fleet, 'secrets', 'set', 'TYPED');
  await cli.printed(/Value of TYPED: /);
  cli.child.stdin.write('typed value\r');
  expect((await cli.finished).stdout).toMatch(/^Value of TYPED: \s+Set TYPED/);
  expect(
    (await fleet.cli(['run', '--on', 'a', '--secret', 'TYPED', '--', 'echo "$TYPED" | tr a-z A-Z'])).stdout,
  ).toBe('TYPED VALUE\n');
});

describe.concurrent('in a script', () => {
  test('an interrupt leaves the run alone, and says how to find it', async ({ expect }) => {
    const go = fleet.signal('script');
    const cli = fleet.spawnCli(['run', '--on', 'a', '--', `echo ready; ${go.awaited}`]);
    await cli.printed(/ready/);
    const { code, stderr } = await cli.kill('SIGINT');
    go.send();
    expect(code).toBe(130);
    expect((await fleet.ended({ id: /Run (\w+) carries on/.exec(stderr)[1] })).status).toBe('completed');
  });

  test('--detach prints an id to wait for, show and run again', async ({ expect }) => {
    const go = fleet.signal('detach');
    const id = (
      await fleet.cli(['run', '--on', 'b', '--detach', '--', `${go.awaited}; echo hi; exit 6`])
    ).stdout.trim();
    expect(await fleet.cli(['runs', 'wait', id, '--max-wait', '100ms'])).toMatchObject({
      code: 124,
      stderr: expect.stringContaining('has not ended'),
    });
    const waiting = fleet.cli(['runs', 'wait', id, '--json']);
    go.send();
    const { code, stdout } = await waiting;
    expect([code, JSON.parse(stdout)]).toEqual([6, await fleet.show({ id })]);
    expect((await fleet.cli(['runs', 'show', id])).stdout).toMatch(
      /^b +failed +6 .* 3 B +It exited with code 6/m,
    );
    expect(await fleet.cli(['runs', 'rerun', id])).toMatchObject({ code: 6, stdout: 'hi\n' });
  });

  test('logs name their servers, unless one is chosen', async ({ expect }) => {
    const { id } = await fleet.run({ command: 'echo hi', on: 'a,b', batch: 1 });
    expect((await fleet.cli(['logs', id])).stdout).toBe('a: hi\nb: hi\n');
    expect((await fleet.cli(['logs', id, '--server', 'b', '--follow'])).stdout).toBe('hi\n');
    expect((await fleet.cli(['logs', id, '--server', 'local'])).stderr).toContain('has no task on "local"');
  });

  test('flags have variables, and a flag wins', async ({ expect }) => {
    const env = { DROVER_ON: 'a', DROVER_JSON: '1', DROVER_DRY_RUN: 'no' };
    const servers = async (...flags) =>
      JSON.parse((await fleet.cli(['run', ...flags, '--', 'true'], { env })).stdout).tasks[0].server;
    expect([await servers(), await servers('--on', 'b')]).toEqual(['a', 'b']);
  });

  test("a command's text cannot steer the terminal of whoever lists it", async ({ expect }) => {
    await fleet.run({ command: ': "\x1b]0;owned\x07"', on: 'a' });
    expect((await fleet.cli(['runs', '--command', 'owned'])).stdout).toContain(': " ]0;owned "');
  });

  test.for([
    [['run', 'uptime'], {}, 'put it after --, like this: drover run -- uptime'],
    [['run', '--on', 'a', '--on', 'b', '--', 'true'], {}, 'Give it once'],
    [['run', 'web-1', '--', 'reboot'], {}, 'Put the whole command after --'],
    [['runs', 'shwo', 'x'], {}, "unknown command 'shwo'"],
    [['servers'], { DROVER_TOKEN: 'wrong' }, 'The token is not valid'],
    [['servers'], { DROVER_URL: 'hub:8080' }, "is not a hub's address"],
    [['servers'], { DROVER_DATA: '' }, 'No hub has been started'],
    [['agent', 'run'], { DROVER_DATA: '' }, 'This server is not registered'],
  ])('%j with %j says what is wrong', async ([args, env, message], { expect }) => {
    const { code, stdout, stderr } = await fleet.cli(args, { env });
    expect([code === 0, stdout, stderr]).toEqual([false, '', expect.stringContaining(message)]);
  });

  test("the local hub's token goes to no other address", async ({ expect }) => {
    const env = { DROVER_URL: `http://127.0.0.1:${await freePort()}` };
    expect((await fleet.cli(['servers'], { env })).stderr).toContain('Set DROVER_TOKEN');
  });

  test.for([
    'hub',
    'servers',
    'run',
    'runs',
    'logs',
    'agent',
    'jobs',
    'apply',
    'secrets',
    'login',
    'users',
    'projects',
    'keys',
    'sso',
    'certificates',
    'audit',
    'install',
    'installs',
    'uninstall',
  ])('%s --help has examples', async (command, { expect }) => {
    expect((await fleet.cli([command, '--help'])).stdout).toMatch(
      new RegExp(`Examples:\n +drover ${command}`),
    );
  });
});
