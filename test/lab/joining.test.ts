import { expect } from 'vitest';
import { UNIT_PATH } from '../../agent/service.ts';
import { until } from '../support/until.ts';
import { test } from './support/fixtures.ts';
import { NODE, NODE_LINK } from './support/whole-server.ts';

const DATA = '/var/lib/drover-agent';
const MAIN_PID = 'systemctl show --property=MainPID --value drover-agent';

test('the pasted line makes a server of a machine on another network, over TLS', async ({ lab }) => {
  const [server] = await Promise.all([lab.bootServer(), lab.startHub()]);
  const line = await lab.joinLine();
  expect(line).toContain(`https://${lab.hubHost.address}:${lab.port}`);

  const pasted = await server.attempt(line);

  const name = server.host.name;
  expect(pasted).toMatchObject({ code: 0, stderr: '' });
  expect(pasted.stdout).toContain(`Registered as ${name}.`);
  expect(await server.sh('systemctl is-enabled drover-agent')).toBe('enabled\n');
  expect(await server.sh('systemctl is-active drover-agent')).toBe('active\n');
  expect(await server.attempt(`systemd-analyze verify ${UNIT_PATH}`)).toMatchObject({ code: 0, stderr: '' });
  expect(await server.sh(`stat -c '%a %U' ${DATA} ${DATA}/credentials.json`)).toBe('700 root\n600 root\n');
  expect(await server.sh('find /tmp -name "tmp.*"'), 'the download is cleared away').toBe('');
  await lab.untilStatus(name, 'online');
  expect(await lab.drover('run', '--', 'hostname; cat /proc/1/comm; exit 3')).toMatchObject({
    code: 3,
    stdout: `${name}\nsystemd\n`,
  });
});

test('without Node the line says so, and works later with the words added at its end', async ({ lab }) => {
  const [server] = await Promise.all([lab.bootServer(), lab.startHub()]);
  const line = `${await lab.joinLine()} --name web-1 --label role=web --label zone=a`;
  await server.sh(`rm ${NODE_LINK}`);

  const withoutNode = await server.attempt(line);

  expect(withoutNode.code).toBe(1);
  expect(withoutNode.stderr).toMatch(/^drover: Node\.js is not installed on this server\. Install .* 20/);
  expect(await lab.client.list('/servers')).toEqual([]);
  expect(await lab.client.list('/join-tokens')).toMatchObject([{ usesLeft: 1 }]);

  await server.sh(`ln -s ${NODE} ${NODE_LINK}`);
  await server.sh(line);

  await lab.untilStatus('web-1', 'online');
  expect((await lab.server('web-1')).labels).toMatchObject({ role: 'web', zone: 'a' });
});

test('a new line upgrades the agent, and disturbs neither the server nor its task', async ({ lab }) => {
  const server = await lab.startWithServer('web-1');
  const { id } = await lab.server('web-1');
  const bundle = `${DATA}/drover-agent.cjs`;
  const served = await server.sh(`sha256sum ${bundle}`);
  // A bundle with other bytes is another build, with a keeper of its own.
  await server.sh(`echo '// older' >>${bundle} && systemctl restart drover-agent`);
  const executions = lab.executions();
  const go = lab.signal('go');
  const run = await lab.submit({ command: `${executions.count}; echo a; ${go.awaited}; echo b` });
  await lab.untilOutput(run, 'a\n');
  const pidBefore = await server.sh(MAIN_PID);

  const pasted = await server.sh(await lab.joinLine());

  expect(pasted).toContain('Upgrading its agent.');
  expect(await server.sh(`sha256sum ${bundle}`)).toBe(served);
  expect(await server.sh(MAIN_PID)).not.toBe(pidBefore);
  expect(await lab.drover('run', '--', 'echo new')).toMatchObject({ code: 0, stdout: 'new\n' });
  expect(await lab.client.list('/servers')).toMatchObject([{ id, name: 'web-1', status: 'online' }]);
  go.send();
  expect((await lab.ended(run)).status).toBe('completed');
  expect(await lab.output(run)).toBe('a\nb\n');
  expect(executions.total()).toBe(1);
});

test('uninstalling removes the service, lets a task finish, and can be undone', async ({ lab }) => {
  const server = await lab.startWithServer('web-1');
  const agent = `node ${DATA}/drover-agent.cjs agent`;
  const go = lab.signal('go');
  const run = await lab.submit({ command: `echo a; ${go.awaited}; echo b` });
  await lab.untilOutput(run, 'a\n');

  await server.sh(`${agent} uninstall`);

  await lab.untilStatus('web-1', 'offline');
  expect(await server.sh('find /etc/systemd -name "drover*"')).toBe('');
  expect((await server.attempt('systemctl is-active drover-agent')).stdout).toBe('inactive\n');
  go.send();
  await until(async () => (await server.attempt('pgrep --full "[d]rover-agent.cjs"')).code === 1);

  await server.sh(`${agent} install --data ${DATA}`);

  expect((await lab.ended(run)).status).toBe('completed');
  expect(await lab.output(run)).toBe('a\nb\n');
});
