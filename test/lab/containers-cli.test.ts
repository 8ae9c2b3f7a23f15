import { expect, test } from 'vitest';
import { shellQuote } from '../../shared/shell-quote.ts';
import { DROVER } from '../support/fleet.ts';
import { until } from '../support/until.ts';
import { containerLab, DockerServer, IDLE } from './support/container-lab.ts';
import { BUSYBOX, LabEngine } from './support/engines.ts';
import { succeeded } from './support/system.ts';

const server = new DockerServer('alpha');
const lab = containerLab(server);

const spawn = (...args) => lab.spawnCli(args, { prefix: lab.hubHost.prefix });
const drover = (line, ...more) => lab.drover(...line.split(' '), ...more);
const json = async (line) => JSON.parse(await succeeded(drover(`${line} --json`)));

/** The command on a terminal of its own, of 90 by 25. */
function onTerminal(line) {
  const command = `stty cols 90 rows 25; ${shellQuote(process.execPath)} ${shellQuote(DROVER)} ${line}; echo code=$?.`;
  const outer = lab.spawn(['script', '-qfc', command, '/dev/null'], {
    prefix: lab.hubHost.prefix,
    env: { TERM: 'vt220' },
  });
  return {
    printed: (pattern) => outer.printed(pattern),
    type: (text) => outer.child.stdin.write(text),
    exitCode: async () => Number((await outer.printed(/code=(\d+)\./))[1]),
  };
}

test('a container is run, listed, inspected, stopped and removed, with a network and a volume', async () => {
  await succeeded(drover('networks create shop --subnet 10.55.0.0/24'));
  expect(await json('volumes create data --label a=b')).toMatchObject({
    server: 'alpha',
    name: 'data',
    labels: { a: 'b' },
  });
  const flags =
    '--name web -p 8081:80 -v data:/www --network shop -e DB_PASSWORD=hunter22 -l app=shop -m 64MB --init';
  const script = 'echo served >/www/index.html; exec httpd -f -h /www';
  await succeeded(drover(`containers run ${flags} ${BUSYBOX} -- sh -c`, script));
  expect(await until(async () => (await fetch(`http://${server.engine.host.address}:8081`)).text())).toBe(
    'served\n',
  );

  const [list, details, stats, runtimes, networks, inUse, taken] = await Promise.all([
    ...[
      'containers -l app=shop',
      'containers inspect web',
      'containers stats',
      'containers runtimes',
      'networks',
    ].map((line) => succeeded(drover(line))),
    drover('volumes rm data'),
    drover(`containers run --name web ${BUSYBOX}`),
  ]);
  expect(list).toMatch(/alpha +web +[\da-f]{12} +lab\/busybox:1 +running +Up .* docker +8081->80\/tcp/);
  expect(details).toMatch(/Networks +shop \(10\.55\.0\.\d+\).*\/www +data +volume.*DB_PASSWORD +\*\*\*/s);
  expect(stats).toMatch(/alpha +web .* \/ 64 MB/);
  expect(runtimes).toMatch(/alpha +docker +\d.* available/);
  expect(networks).toMatch(/alpha +shop +docker +bridge +10\.55\.0\.0\/24/);
  expect(taken).toMatchObject({ code: 1, stderr: expect.stringMatching(/alpha: failed.*web/) });
  expect(inUse).toMatchObject({ code: 1, stderr: expect.stringContaining('in use') });

  expect(await drover('containers stop web nothing')).toMatchObject({
    code: 1,
    stdout: 'web on alpha has been stopped.\n',
    stderr: expect.stringMatching(/alpha: .*nothing/),
  });
  expect(await server.stateOf('web')).toBe('exited');
  expect(await json('containers rm web')).toMatchObject({ status: 'removed' });
  await Promise.all([succeeded(drover('volumes rm data')), succeeded(drover('networks rm shop'))]);
  expect([await json('containers'), await json('volumes')]).toEqual([[], []]);
});

test('logs keep their streams, and following ends with the container', async () => {
  await server.run('talker', `echo one; echo two; echo oops >&2; ${IDLE}`);
  const following = spawn('containers', 'logs', 'talker', '--follow');
  await following.printed(/oops/);
  expect(await drover('containers logs talker')).toMatchObject({
    code: 0,
    stdout: 'one\ntwo\n',
    stderr: 'oops\n',
  });
  expect(await drover('containers logs talker --tail 0')).toMatchObject({ code: 0, stdout: '', stderr: '' });
  expect((await drover('containers logs talker -t')).stdout).toMatch(/^\d{4}-\S+Z one\n/);
  await server.engine.cli('stop', 'talker');
  expect(await following.finished).toMatchObject({ code: 0, stdout: 'one\ntwo\n' });
});

test('exec passes on input, output and the exit code, and keeps values out of the audit log', async () => {
  await server.run('box');
  const piped = spawn('containers', 'exec', '-i', 'box', '--', 'tr', 'a-z', 'A-Z');
  piped.child.stdin.end('héllo\n');
  const [failed, large, slow] = await Promise.all([
    drover(
      'containers exec box -u nobody -w /tmp -e A=hidden -- sh -c',
      'echo $A $PWD $(id -un); echo no >&2; exit 7',
      '--password=hidden',
    ),
    drover('containers exec box seq 100000'),
    drover('containers exec box --timeout 1s sleep 600'),
  ]);
  expect(await piped.finished).toMatchObject({ code: 0, stdout: 'HéLLO\n' });
  expect(failed).toMatchObject({ code: 7, stdout: 'hidden /tmp nobody\n', stderr: 'no\n' });
  expect(large).toMatchObject({ code: 255, stderr: expect.stringContaining('cut at 256 KB') });
  expect(slow).toMatchObject({ code: 255, stderr: expect.stringContaining('had not ended after 1s') });
  const audit = JSON.stringify(await lab.api('/audit-logs?action=container.exec'));
  expect(audit).toContain('--password=***');
  expect(audit).not.toContain('hidden');
});

test('exec -it is a shell with a terminal, and leaving an attachment leaves the container running', async () => {
  await server.run('box', 'exec sh', '--interactive', '--tty');
  const shell = onTerminal('containers exec -it box');
  await shell.printed(/# /);
  shell.type('echo $TERM $(stty size); exit 9\r');
  await shell.printed(/vt220 25 90/);
  expect(await shell.exitCode()).toBe(9);

  const attached = onTerminal('containers attach box');
  await until(() =>
    lab.api('/audit-logs?action=container.attach').then(({ items }) => items[0].outcome === 'ok'),
  );
  attached.type('echo pid=$$\r');
  await attached.printed(/pid=1\s/);
  attached.type('\r~.');
  await attached.exitCode();
  const actions = async () =>
    (await lab.api('/audit-logs?action=container')).items.map(({ action }) => action);
  await until(async () => (await actions())[0] === 'container.attach.end');
  expect((await actions()).slice(1, 4)).toEqual([
    'container.attach',
    'container.shell.end',
    'container.shell',
  ]);
  expect(await server.stateOf('box')).toBe('running');
});

test('--all asks first, and changes only what it showed', async () => {
  await server.run('shown');
  expect(await drover('containers stop --all')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Add --yes'),
  });
  expect((await drover('containers stop --all --dry-run')).stdout).toContain('Would stop 1 container.');
  const [declined, confirmed] = [onTerminal('containers stop --all'), onTerminal('containers stop --all')];
  await Promise.all([declined, confirmed].map(({ printed }) => printed(/shown.*Really stop 1 container\?/s)));
  declined.type('\r');
  expect([await declined.exitCode(), await server.stateOf('shown')]).toEqual([1, 'running']);

  await server.run('later');
  confirmed.type('y\r');
  expect(await confirmed.exitCode()).toBe(0);
  expect([await server.stateOf('shown'), await server.stateOf('later')]).toEqual(['exited', 'running']);
  expect(await json('containers start --all --yes')).toMatchObject({
    total: 1,
    results: [{ name: 'shown', success: true }],
  });
});

test('on a server with two engines, a volume is removed from the one that has it', async () => {
  const podman = await LabEngine.start(lab, 'podman');
  await lab.addAgent('both', { env: { ...server.engine.env, ...podman.env, DROVER_INSECURE_HTTP: 'true' } });
  await Promise.all([
    podman.cli('volume', 'create', 'only'),
    ...[podman, server.engine].map((engine) => engine.cli('volume', 'create', 'twin')),
  ]);
  expect((await drover('volumes rm twin --server both')).stderr).toContain('Say which, with --runtime');
  expect(await succeeded(drover('volumes rm onyl --server both'))).toMatch(
    /^Nothing was removed: both has no volume onyl\./,
  );
  expect(await json('volumes rm only --server both --runtime docker')).toMatchObject({ wasThere: false });
  expect(await succeeded(drover('volumes rm only --server both'))).toBe(
    'Removed the volume only from both.\n',
  );
  expect((await json('volumes --server both')).map(({ name, runtime }) => `${name} ${runtime}`)).toEqual([
    'twin docker',
    'twin podman',
  ]);
});
