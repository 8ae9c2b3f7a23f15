import { describe, expect, test } from 'vitest';
import { sharedLab, test as testAlone } from './support/fixtures.ts';
import type { Lab } from './support/lab.ts';
import { succeeded } from './support/system.ts';
import type { WholeServer } from './support/whole-server.ts';

const DATA = '/var/lib/drover-agent';
const TIES = `${DATA}/project-users.json`;
const TIE = `node ${DATA}/drover-agent.cjs agent tie`;

/** A server with the users alice and bob, which provides for the projects default, shop and blog. */
async function prepare(lab: Lab, flags = ''): Promise<WholeServer> {
  const [server] = await Promise.all([lab.bootServer(), lab.startHub()]);
  await server.sh('useradd --create-home alice && useradd --create-home bob');
  await lab.enrol(server, 'web-1', flags);
  for (const project of ['shop', 'blog']) await succeeded(lab.drover('projects', 'create', project));
  await succeeded(lab.drover('servers', 'provide', 'web-1', 'default', 'shop', 'blog'));
  return server;
}

async function userOf(lab: Lab, project: string, ...flags: string[]): Promise<string> {
  return (await succeeded(lab.drover('run', '--project', project, ...flags, '--', 'id -un'))).trim();
}

/** What the viewer is told about a command that must not start, as any user. */
async function refusalOf(lab: Lab, project: string, ...flags: string[]): Promise<string> {
  const executions = lab.executions();
  const before = executions.total();
  const command = `id -un; ${executions.count}`;
  const { code, stdout, stderr } = await lab.drover('run', '--project', project, ...flags, '--', command);
  expect({ code, stdout, executions: executions.total() }).toEqual({
    code: 255,
    stdout: '',
    executions: before,
  });
  return stderr;
}

testAlone('--tie on the pasted line holds from the first task, and through an upgrade', async ({ lab }) => {
  const server = await prepare(lab, "--tie shop=alice --tie '*=bob'");

  expect(await userOf(lab, 'shop')).toBe('alice');
  expect(await userOf(lab, 'default')).toBe('bob');

  await server.sh(await lab.joinLine());

  expect(await userOf(lab, 'shop')).toBe('alice');
  expect(await refusalOf(lab, 'default', '--user', 'root')).toContain('only as the user bob');
});

testAlone('a pasted line that ties a project to an unknown user registers nothing', async ({ lab }) => {
  const [server] = await Promise.all([lab.bootServer(), lab.startHub()]);

  const pasted = await server.attempt(`${await lab.joinLine()} --tie shop=alice`);

  expect(pasted).toMatchObject({ code: 1, stderr: expect.stringContaining('There is no user alice') });
  expect(await lab.client.list('/servers')).toEqual([]);
});

describe('drover agent tie, while the agent runs', () => {
  let server: WholeServer;
  const lab = sharedLab(async (lab) => {
    server = await prepare(lab);
  });
  const tieOnly = (pairs: string): Promise<string> => server.sh(`rm -rf ${TIES} && ${TIE} ${pairs}`);

  test("the project's tasks run as that user without asking, and others as before", async () => {
    await tieOnly('shop=alice');

    expect(await userOf(lab, 'shop')).toBe('alice');
    expect(await userOf(lab, 'shop', '--tty')).toBe('alice');
    expect(await userOf(lab, 'shop', '--user', 'alice')).toBe('alice');
    expect(await userOf(lab, 'blog')).toBe('root');
  });

  test.for(['root', 'bob'])('--user %s is refused', async (user) => {
    await tieOnly('shop=alice');

    const refusal = await refusalOf(lab, 'shop', '--user', user);

    expect(refusal).toContain('this server runs the project shop only as the user alice');
  });

  test('* covers the projects that are not named, and one that is untied', async () => {
    await tieOnly("shop=alice '*=bob'");

    expect(await userOf(lab, 'shop')).toBe('alice');
    expect(await userOf(lab, 'blog')).toBe('bob');
    expect(await refusalOf(lab, 'blog', '--user', 'root')).toContain('only as the user bob');

    await server.sh(`${TIE} shop=`);

    expect(await userOf(lab, 'shop')).toBe('bob');
  });

  test('a tied task cannot undo its tie', async () => {
    await tieOnly('shop=alice');

    const { stderr } = await lab.drover('run', '--project', 'shop', '--', `echo {} >${TIES}; rm -f ${TIES}`);

    expect(stderr.match(/Permission denied/g)).toHaveLength(2);
    expect(await userOf(lab, 'shop')).toBe('alice');
  });

  test('a tie to a user who has since been deleted stops the tasks', async () => {
    await server.sh('useradd carol');
    await tieOnly('shop=carol');
    expect(await userOf(lab, 'shop')).toBe('carol');

    await server.sh('userdel --force carol');

    expect(await refusalOf(lab, 'shop')).toContain('carol');
  });

  test.for([
    { how: 'cut short', damage: `truncate --size 12 ${TIES}` },
    { how: 'empty', damage: `: >${TIES}` },
    { how: 'a list', damage: `echo [] >${TIES}` },
    { how: 'without a user', damage: `echo '{"shop": ""}' >${TIES}` },
    { how: 'a link to nothing', damage: `ln -sf /mnt/absent ${TIES}` },
  ])('a file of ties that is $how stops every task, until it is mended', async ({ damage }) => {
    await tieOnly('shop=alice');

    await server.sh(damage);

    for (const project of ['shop', 'blog']) {
      expect(await refusalOf(lab, project)).toContain(`${TIES} cannot be read`);
    }
    await tieOnly('shop=alice');
    expect(await userOf(lab, 'shop')).toBe('alice');
  });

  test('an agent that starts with a damaged file runs nothing either', async () => {
    await server.sh(`rm -f ${TIES} && echo { >${TIES} && systemctl restart drover-agent`);

    expect(await refusalOf(lab, 'shop')).toContain(`${TIES} cannot be read`);
  });
});
