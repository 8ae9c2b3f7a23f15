import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { shellQuote } from '../../shared/shell-quote.ts';
import { sharedFleet, test as testAlone } from '../support/fixtures.ts';
import { DROVER } from '../support/fleet.ts';
import { addPerson, cliWithInput, otherMachine, PASSWORD } from '../support/people.ts';
import { freePort } from '../support/ports.ts';
import { Relay } from '../support/relay.ts';
import { addAgentWithScratchHome } from '../support/scratch-home.ts';
import { until } from '../support/until.ts';

const fleet = sharedFleet(async (self) => {
  await self.startHub(['--no-agent']);
  await addAgentWithScratchHome(self, 'web-1');
});

/** `drover shell` on a terminal of its own, whose settings are printed before and after. */
async function shellOnTerminal(env = {}) {
  const cli = `sh -c 'echo pid=$$; exec "$@"' sh ${shellQuote(process.execPath)} ${shellQuote(DROVER)} shell`;
  const command = `stty cols 90 rows 25; tty; echo before=$(stty -g); ${cli}; echo code=$? after=$(stty -g).`;
  const outer = fleet.spawn(['script', '-qfc', command, '/dev/null'], { env: { TERM: 'vt220', ...env } });
  const [, device, before, pid] = await outer.printed(/(\/dev\/pts\/\d+)\s+before=(\S+)\s+pid=(\d+)\s/);
  await until(() => execFileSync('stty', ['-F', device, '-a'], { encoding: 'utf8' }).includes('-opost'));
  return {
    outer,
    device,
    pid: Number(pid),
    type: (text: string) => outer.child.stdin?.write(text),
    /** Its exit code, once the terminal is as it was. */
    async exitCode(): Promise<number> {
      const [, code, after] = await outer.printed(/code=(\d+) after=(\S+)\./);
      expect(after).toBe(before);
      return Number(code);
    },
  };
}

test('on a terminal it passes on keys, TERM and each new size, and exits as the shell does', async () => {
  const { outer, device, type, exitCode } = await shellOnTerminal();
  type('echo $TERM $(stty size)\r');
  await outer.printed(/vt220 25 90/);

  type(`sh -c 'trap "stty size" WINCH; echo in$((1+1)); while :; do sleep 0.1; done'\r`);
  await outer.printed(/in2/);
  execFileSync('stty', ['-F', device, 'cols', '111', 'rows', '33']);
  await outer.printed(/33 111/);
  type('\x03');
  await outer.printed(/\^C/);
  type('exit 9\r');

  expect(await exitCode()).toBe(9);
});

test('the terminal is restored after ~., a signal, and a lost connection', async () => {
  const relay = await Relay.to(fleet.port);
  const [escaped, killed, cut] = await Promise.all([
    shellOnTerminal(),
    shellOnTerminal(),
    shellOnTerminal({ DROVER_URL: relay.url, DROVER_TOKEN: fleet.token }),
  ]);

  escaped.type('~.');
  process.kill(killed.pid, 'SIGTERM');
  relay.reset();

  expect(await Promise.all([escaped.exitCode(), killed.exitCode(), cut.exitCode()])).toEqual([255, 143, 255]);
  expect(cut.outer.stdout).toContain('Lost the hub');
  expect(killed.outer.stdout).toContain('\x1b[?25h');
});

test('piped input is typed, and its end ends the shell, even while a command is running', async () => {
  const piped = await cliWithInput(fleet, ['shell'], 'sleep 1; echo sum=$((2+3))\n(exit 4)');
  expect(piped).toMatchObject({ code: 4, stdout: expect.stringContaining('sum=5'), stderr: '' });

  expect((await cliWithInput(fleet, ['shell', 'web-1'], '')).code).toBe(0);
  expect(await cliWithInput(fleet, ['shell', 'absent'], '')).toMatchObject({
    code: 255,
    stderr: expect.stringContaining('There is no server named "absent"'),
  });
});

testAlone(
  "it works under a path, over TLS with the hub's own authority and a saved login",
  async ({ fleet }) => {
    fleet.port = await freePort();
    const url = `https://127.0.0.1:${fleet.port}/ops`;
    await fleet.startHub(['--no-agent', '--listen', `0.0.0.0:${fleet.port}`, '--public-url', url]);
    await addAgentWithScratchHome(fleet, 'web-1');
    await addPerson(fleet, 'ada', 'hub admin');
    const env = otherMachine(fleet, 'laptop');
    const login = ['login', url, '--username', 'ada', '--ca', join(fleet.hubDir, 'ca.pem')];

    const untrusting = await cliWithInput(
      fleet,
      ['shell', 'web-1', '--url', url, '--token', fleet.token],
      '',
      env,
    );
    expect(untrusting).toMatchObject({ code: 255, stderr: expect.stringContaining('not trusted') });

    expect((await cliWithInput(fleet, login, `${PASSWORD}\n`, env)).code).toBe(0);
    expect((await cliWithInput(fleet, ['shell'], 'exit 5\n', env)).code).toBe(5);
  },
);
