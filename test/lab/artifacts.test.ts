import { describe, expect, test } from 'vitest';
import type { Artifact } from '../../shared/api/artifacts.ts';
import { until } from '../support/until.ts';
import { sharedLab } from './support/fixtures.ts';
import type { WholeServer } from './support/whole-server.ts';

let server: WholeServer;
const lab = sharedLab(async (lab) => {
  server = await lab.startWithServer('web-1');
  await server.sh('useradd --create-home alice && useradd --create-home bob');
});

const asAlice = (command: string) =>
  lab.submit({ user: 'alice', command: `cd $DROVER_ARTIFACTS; ${command}` });
const list = ({ id }) => lab.client.list<Artifact>(`/runs/${id}/artifacts`);
const cat = async ({ id }, name: string) => (await lab.drover('artifacts', 'cat', id, name)).stdout;

/** Resolves to the task's own folder, while the task waits for `go`. */
async function paused(name: string) {
  const [ready, go] = [lab.signal(`${name}-ready`), lab.signal(`${name}-go`)];
  const run = await asAlice(`echo mine >own; echo $PWD >${ready.path}; ${go.awaited}`);
  return { run, go, tray: (await ready.received()).trim() };
}

describe("another user's artifacts", () => {
  test('include nothing that this user could not read', async () => {
    const { run, go, tray } = await paused('read');
    // Root makes the hard links, as the user could on a server without fs.protected_hardlinks.
    await server.sh(`cd ${tray}; echo secret >/var/lib/secret; chmod 600 /var/lib/secret
      ln /var/lib/secret hard; ln /var/lib/secret ../outputs/hard; ln -s /var/lib/secret soft
      mkdir -m 700 closed; echo secret >closed/file; echo public >public; chmod 644 public`);
    go.send();

    expect((await lab.ended(run)).tasks[0].outputs).toEqual({});
    expect((await list(run)).map(({ name, status }) => `${name} ${status}`)).toEqual([
      'closed skipped',
      'hard skipped',
      'own stored',
      'public stored',
      'soft skipped',
    ]);
    expect(await cat(run, 'own')).toBe('mine\n');
  });

  test('are closed to a third user, cannot be swapped by their own, and are removed afterwards', async () => {
    const { run, go, tray } = await paused('closed');

    const third = await lab.drover(
      'run',
      '--user',
      'bob',
      '--',
      `cat ${tray}/own; touch ${tray}/x ${tray}/../x`,
    );
    const own = await lab.drover('run', '--user', 'alice', '--', `mv ${tray} ${tray}-moved`);

    expect(third.stderr.match(/Permission denied/g)).toHaveLength(3);
    expect(own.stderr).toContain('Permission denied');
    go.send();
    await lab.ended(run);
    await until(() => server.sh(`test ! -e ${tray.replace(/\/artifacts$/, '')} && echo gone`));
  });

  test('arrive after a power cut', async () => {
    const { run } = await paused('cut');

    await server.cutPower();
    await server.boot();

    expect((await lab.ended(run)).status).toBe('lost');
    expect(await cat(run, 'own')).toBe('mine\n');
  });
});
