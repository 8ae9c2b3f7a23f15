import { describe, expect, test } from 'vitest';
import type { FilePreview, Folder } from '../../shared/api/remote.ts';
import { RemoteTerminal } from '../support/remote-terminal.ts';
import { until } from '../support/until.ts';
import { sharedLab } from './support/fixtures.ts';
import { succeeded } from './support/system.ts';
import type { WholeServer } from './support/whole-server.ts';

const FILES = '/servers/web-1/files';
const HOME = '/home/alice';

let server: WholeServer;

/** The agent is root. The project shop is tied to alice, and the project default has no tie. */
const lab = sharedLab(async (lab) => {
  [server] = await Promise.all([lab.bootServer(), lab.startHub()]);
  await server.sh(`
    set -e
    groupadd reports
    useradd --create-home --shell /bin/bash --groups reports alice
    put() { echo "$4" | install -D -o "\${2%:*}" -g "\${2#*:}" -m "$3" /dev/stdin "$1"; }
    put ${HOME}/notes alice:alice 600 'for alice'
    put /srv/report root:reports 640 'for reports'
    put /srv/key root:root 600 'for root'
    put /srv/group-key root:root 640 'for root'
    put /srv/vault/key root:root 644 'for root'
    chmod 700 /srv/vault
    runuser -u alice -- ln -s /srv/report /srv/key /srv/vault ${HOME}`);
  await lab.enrol(server, 'web-1', '--tie shop=alice');
  await succeeded(lab.drover('projects', 'create', 'shop'));
  await succeeded(lab.drover('servers', 'provide', 'web-1', 'default', 'shop'));
});

describe('a terminal', () => {
  const open = (project: string) => RemoteTerminal.open(lab, 'web-1', { project });

  test("of a tied project is that user's, with the user's groups and home, and can be resized", async () => {
    const terminal = await open('shop');

    expect(terminal.user).toBe('alice');
    expect(await terminal.ask('id -un; id -run; id -Gn')).toBe('alice\nalice\nalice reports');
    expect(await terminal.ask('pwd; echo $HOME $USER')).toBe(`${HOME}\n${HOME} alice`);
    expect(await terminal.ask('grep -E "^Cap(Prm|Eff|Amb)" /proc/$$/status | cut -f2 | uniq')).toMatch(
      /^0+$/,
    );
    expect(await terminal.ask('cat /srv/report /srv/key 2>&1')).toBe(
      'for reports\ncat: /srv/key: Permission denied',
    );

    terminal.socket.send(JSON.stringify({ type: 'resize', cols: 132, rows: 43 }));

    expect(await terminal.ask('stty size')).toBe('43 132');
    await terminal.close();
  });

  test("of a project without a tie is the agent's user's", async () => {
    const terminal = await open('default');

    expect(terminal.user).toBe('root');
    expect(await terminal.ask('id -un; pwd; cat /srv/key')).toBe('root\n/root\nfor root');
    await terminal.close();
  });

  test.for([
    { project: 'shop', user: 'alice' },
    { project: 'default', user: 'root' },
  ])('as $user ends all its processes when it closes, and spares a run', async ({ project, user }) => {
    const end = lab.signal(`end-${project}`);
    const run = await lab.submit({ project, on: 'web-1', command: `id -un; ${end.awaited}; echo unharmed` });
    await lab.untilOutput(run, `${user}\n`);
    const terminal = await open(project);
    const shell = await terminal.ask('echo $$');
    const sleepers = async () => (await server.attempt(`pgrep -u ${user} -cfx 'sleep 60[0-2]'`)).stdout;
    // One ignores HUP, one leaves the session, the environment and the process tree, and one is in the foreground.
    await terminal.type("(trap '' HUP; sleep 600) & setsid -f env -i sleep 601; sleep 602\r");
    await until(async () => (await sleepers()) === '3\n');

    await terminal.close();

    await until(async () => (await sleepers()) === '0\n');
    await until(() => server.sh(`test ! -e /proc/${shell} && echo gone`));
    // What ends a terminal's processes has done all that it will.
    await until(async () => (await server.attempt("pgrep -f ' hang-u[p] '")).code === 1);
    end.send();
    expect((await lab.ended(run)).status).toBe('completed');
    expect(await lab.output(run)).toBe(`${user}\nunharmed\n`);
  });
});

describe('the file browser', () => {
  const list = (project: string, path: string) => lab.api<Folder>(FILES, { query: { project, path } });
  const preview = (project: string, path: string) =>
    lab.api<FilePreview>(`${FILES}/preview`, { query: { project, path } });
  const download = async (project: string, path: string): Promise<string> => {
    const response = await lab.client.open(`${FILES}/content`, { query: { project, path } });
    return Buffer.concat(await response.toArray()).toString();
  };
  const refusal = (path: string) => ({ status: 403, message: `web-1: the user alice may not read ${path}.` });

  test("starts in the tied user's home", async () => {
    const home = await list('shop', '~');

    expect(home).toMatchObject({ user: 'alice', path: HOME });
    expect(home.items.filter(({ name }) => !name.startsWith('.'))).toMatchObject([
      { name: 'key', type: 'link', target: '/srv/key' },
      { name: 'notes', type: 'file', owner: 'alice', mode: 'rw-------' },
      { name: 'report', type: 'link' },
      { name: 'vault', type: 'link' },
    ]);
  });

  test.for([
    { what: "the user's own file", path: 'notes', text: 'for alice\n' },
    { what: "a file of one of the user's groups", path: '/srv/report', text: 'for reports\n' },
    { what: 'a link to that', path: `${HOME}/report`, text: 'for reports\n' },
  ])('previews and downloads $what', async ({ path, text }) => {
    expect(await preview('shop', path)).toMatchObject({ user: 'alice', text });
    expect(await download('shop', path)).toBe(text);
  });

  test.for([
    { what: "root's file", path: '/srv/key' },
    { what: "a file of root's group", path: '/srv/group-key' },
    { what: "a link to root's file", path: `${HOME}/key` },
    { what: "a file behind a link to root's folder", path: `${HOME}/vault/key` },
  ])('refuses $what to the tied project, and gives it to one without a tie', async ({ path }) => {
    await expect(preview('shop', path)).rejects.toMatchObject(refusal(path));
    await expect(download('shop', path)).rejects.toMatchObject(refusal(path));

    expect(await download('default', path)).toBe('for root\n');
  });

  test.for(['/srv/vault', `${HOME}/vault`])('lists %s only for a project without a tie', async (path) => {
    await expect(list('shop', path)).rejects.toMatchObject(refusal(path));

    expect(await list('default', path)).toMatchObject({ user: 'root', items: [{ name: 'key' }] });
  });
});
