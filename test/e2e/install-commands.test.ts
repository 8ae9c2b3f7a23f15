// `drover install`, `installs` and `uninstall`, with templates whose scripts stay in the scratch folder.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'vitest';
import { sharedFleet } from '../support/fixtures.ts';
import { keeperPids } from '../support/fleet.ts';
import { onTerminal } from '../support/on-terminal.ts';
import { cliWithInput } from '../support/people.ts';

const appsOf = (server) => join(fleet.dir, `apps-${server}`);
const fleet = sharedFleet(async (self) => {
  await self.startHub(['--no-agent']);
  await Promise.all(
    ['a', 'b'].map((name) => self.addAgent(name, { env: { DROVER_APPS_DIR: appsOf(name) } })),
  );
});

const drover = (line, ...more) => fleet.cli([...line.split(' '), ...more]);
const read = (server, app, file) => readFileSync(join(appsOf(server), app, file), 'utf8');
const count = (text, part) => text.split(part).length - 1;

function addTemplate(id, script, fields = {}, method = {}) {
  const methods = [{ id: 'script', type: 'script', script, ...method }];
  const template = {
    id,
    name: id,
    description: 'A test.',
    category: 'service',
    version: '1',
    methods,
    ...fields,
  };
  return fleet.api('/catalog', { method: 'POST', body: { text: JSON.stringify(template) } });
}

/** Runs the command that a line of the output suggests. */
function paste(output, label) {
  const [, line] = new RegExp(`${label}: drover (.*)`).exec(output) ?? [];
  return drover(line);
}

describe.concurrent('in a script', () => {
  test('an app is installed, changed, upgraded, rolled back and removed', async ({ expect }) => {
    const script =
      'printf %s "$APP_MOTTO" >motto; printf %s "$APP_TOKEN" >token; echo "at $APP_VERSION, $APP_TOKEN"; echo "Warning: $APP_TOKEN is weak"';
    const fields = {
      notes: 'Sign in as admin.',
      settings: [
        { key: 'motto' },
        { key: 'token', type: 'password' },
        {
          key: 'admin',
          label: 'Password',
          type: 'password',
          reveal: true,
          generate: { bytes: 12, encoding: 'hex' },
        },
      ],
    };
    await addTemplate('wiki', script, fields);
    const motto = `a=b, "c" $d 'é' \\`;
    const args = ['install', 'wiki', '--on', 'a', '--set', `motto=${motto}`, '--set-file', 'token=-'];
    const installed = await cliWithInput(fleet, args, Buffer.from('\ufeff pä$$ wörd\r\n', 'utf16le'));
    expect(installed).toMatchObject({ code: 0, stderr: '' });
    expect(installed.stdout).toMatch(
      /Install: running\n.*at 1, \*\*\*\n.*\nwiki was installed on a\.\n.*Sign in as admin\./s,
    );
    expect(installed.stdout).toMatch(/\n {2}Credentials: .*\n {2}Warning: \*{3} is weak\n$/s);
    expect([read('a', 'wiki', 'motto'), read('a', 'wiki', 'token')]).toEqual([motto, ' pä$$ wörd']);
    expect((await paste(installed.stdout, 'Credentials')).stdout).toMatch(
      /^wiki on a:\n {2}Password: [0-9a-f]{24}\n$/,
    );

    const changed = JSON.parse((await drover('installs reconfigure wiki --set motto=new --json')).stdout);
    expect(changed.installs).toMatchObject([{ state: 'installed', settings: { motto: 'new' } }]);

    await addTemplate('wiki', script, { ...fields, version: '2' });
    expect((await drover('installs --name wiki')).stdout).toMatch(
      /wiki +a +default +installed +wiki +1 \(2 is available\)/,
    );
    expect((await drover('installs upgrade wiki --dry-run')).stdout).toContain('wiki: wiki 2');
    expect((await drover('installs upgrade wiki')).stdout).toContain('wiki was upgraded on a.\n  Version: 2');
    expect((await drover('installs rollback wiki')).stdout).toContain(
      'wiki was rolled back on a.\n  Version: 1',
    );
    expect((await drover('installs show wiki')).stdout).toMatch(
      /rollback: completed.*motto +new\n.*token +\(the secret/s,
    );

    const removed = await drover('uninstall wiki');
    expect(await paste(removed.stdout, 'To delete them')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Add --yes'),
    });
    expect((await drover('uninstall wiki --volumes --yes')).stdout).toContain(
      'data and passwords were deleted',
    );
  });

  test('a failure on one server gives its cause once, what remains, and the command that mends it', async ({
    expect,
  }) => {
    const mended = fleet.signal('mended');
    await addTemplate(
      'flaky',
      `case $PWD in */apps-b/*) printf '\\033]0;x\\007no room\\n'; [ -e ${mended.path} ] || exit 7;; esac`,
    );
    const { code, stdout, stderr } = await drover('install flaky --on all');
    expect(code).toBe(1);
    expect(stdout).toMatch(/^b: +no room$/m);
    expect(stdout).not.toContain('\x1b');
    expect(count(stdout + stderr, 'Install failed')).toBe(1);
    expect(stdout).toMatch(
      /was installed on a\..*was not installed on b\..*It is not on the server.*on 1 of 2 servers/s,
    );

    mended.send();
    expect((await paste(stdout, 'To try again')).code).toBe(0);
    expect((await drover('installs history flaky --on b')).stdout).toMatch(
      /attempt 2\) +1 +completed.*\n.* failed /,
    );
    expect((await drover('uninstall flaky')).stderr).toContain('each of a, b. Say which with --on');
    expect((await drover('uninstall flaky --on all')).stdout).toContain('flaky was uninstalled on a, b.');
  });

  test('a rollback passes over a server whose upgrade has failed and is undone', async ({ expect }) => {
    const script = 'case $APP_VERSION$PWD in 2*/apps-b/*) exit 1;; esac';
    await addTemplate('split', script);
    await fleet.api('/installs?wait=60', { method: 'POST', body: { template: 'split', on: 'all' } });
    await addTemplate('split', script, { version: '2' });
    await drover('installs upgrade split --on all');
    const { code, stdout, stderr } = await drover('installs rollback split --on all');
    expect([code, stdout]).toEqual([0, expect.stringContaining('rolled back on a.\n  Version: 1')]);
    expect(stderr).toContain('split is left as it is on b');
    expect((await paste(stderr, 'its install')).stdout).toMatch(/on b\.\n.*no longer on the server/);
  });

  test('a plan has files and commands, but no password or escape code, and fails if the install would', async ({
    expect,
  }) => {
    const settings = [{ key: 'token', type: 'password' }];
    const files = [{ path: 'app.env', env: { TOKEN: '{{token}}' } }];
    await addTemplate(
      'planned',
      'echo "\x1b[2Jone"\necho two',
      { settings },
      { files, requires: ['no-such-program'] },
    );
    const { code, stdout } = await drover('install planned --on a --dry-run --set token=hunter22');
    expect(code).toBe(1);
    expect(stdout).toMatch(
      /app\.env.*mode 600.*\n +\| TOKEN=.*<token>.*\$ echo two\n.*Missing\n {2}.*no-such-program/s,
    );
    expect(stdout).toMatch(/It would fail on a\. Nothing was changed\.\n$/);
    expect([
      stdout.includes('hunter22'),
      stdout.includes('\x1b'),
      existsSync(join(appsOf('a'), 'planned')),
    ]).toEqual([false, false, false]);
  });

  test.for([
    ['install x --set a=1 --set-file a=-', 'given by --set and by --set-file'],
    ['install x --set-file a=- --set-file b=-', 'Only one --set-file'],
    ['install x --set-file a=empty', 'empty is empty'],
    ['installs rollback nothing', 'has no install named "nothing"'],
  ])('%s says what is wrong', async ([line, message], { expect }) => {
    writeFileSync(join(fleet.dir, 'empty'), '\r\n');
    expect(await drover(line)).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});

test('a terminal asks for settings, shows no password, and asks before data are deleted', async ({
  expect,
}) => {
  const settings = [
    { key: 'size', type: 'number', required: true },
    { key: 'token', type: 'password', label: 'Token', required: true },
  ];
  await addTemplate('asked', 'echo "$APP_SIZE $APP_TOKEN" >answers', { settings });
  const cli = onTerminal(fleet, 'install', 'asked', '--on', 'a');
  for (const [question, answer] of [
    [/size: /, 'many'],
    [/must be a number.*size: /s, '3'],
    [/Token \(token\): /, 'hunter22'],
    [/Again: /, 'hunter22'],
  ]) {
    await cli.printed(question);
    cli.child.stdin.write(`${answer}\r`);
  }
  expect(await cli.finished).toMatchObject({ code: 0, stdout: expect.not.stringContaining('hunter22') });

  const removal = onTerminal(fleet, 'uninstall', 'asked', '--volumes');
  await removal.printed(/deletes the data and passwords of asked on a, for good/);
  removal.child.stdin.write('\r');
  expect([(await removal.finished).code, read('a', 'asked', 'answers')]).toEqual([1, '3 hunter22\n']);
});

test('Ctrl-C can cancel, and the rollback is followed to its end', async ({ expect }) => {
  await addTemplate('slow', `echo ready; ${fleet.signal('never').awaited}`, {}, { undo: 'echo taken away' });
  const cli = onTerminal(fleet, 'install', 'slow', '--on', 'a');
  await cli.printed(/ {2}ready/);
  cli.child.stdin.write('\x03');
  await cli.printed(/\[c\]ancel it/);
  cli.child.stdin.write('c');
  const { code, stdout } = await cli.finished;
  expect(code).toBe(1);
  expect(stdout).toMatch(/Rolling back.*taken away.*slow was not installed on a.*It is not on the server/s);
});

test('one server of a run is cancelled without waiting for the other, and its rollback is no success', async ({
  expect,
}) => {
  const [began, go] = [fleet.signal('began'), fleet.signal('wide')];
  await addTemplate('wide', `case $PWD in */apps-a/*) echo >${began.path};; esac; ${go.awaited}`);
  const { stdout } = await drover('install wide --on all --detach');
  await began.received();
  expect(await drover('installs cancel wide --on a')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('not installed on a'),
  });
  go.send();
  const waited = await paste(stdout, 'Follow it with');
  expect(waited).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/was installed on b\..*was not installed on a\./s),
  });
});

test('an install is followed through a restart of the hub, and through a resend', async ({ expect }) => {
  const go = fleet.signal('go');
  await addTemplate('lasting', `echo ready; ${go.awaited}; echo through`);
  const cli = fleet.spawnCli(['install', 'lasting', '--on', 'b']);
  await cli.printed(/ready/);
  await fleet.hub.kill();
  await fleet.startHub();
  await fleet.untilStatus('b', 'online');
  for (const keeper of keeperPids(join(fleet.dir, 'agents/b'))) process.kill(keeper, 'SIGKILL');
  await cli.printed(/was cut off, and carries on/);
  go.send();
  const { code, stdout } = await cli.finished;
  expect([code, count(stdout, '  ready\n'), count(stdout, '  through\n')]).toEqual([0, 2, 1]);
});
