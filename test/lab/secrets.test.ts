import { createHash, randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import type { Run } from '../../shared/api/runs.ts';
import { until } from '../support/until.ts';
import { sharedLab } from './support/fixtures.ts';
import type { WholeServer } from './support/whole-server.ts';

const DATA = '/var/lib/drover-agent';
const KEY = `${randomBytes(24).toString('hex')}\r\n${randomBytes(24).toString('hex')}\n`;
const PASSWORD = randomBytes(12).toString('hex');

/** The command lines of the lab's processes, on any of its hosts, in whose `file` the text is. */
function processesWith(text: string, file: 'cmdline' | 'environ'): string[] {
  const read = (pid: string, name: string): string => {
    try {
      return readFileSync(`/proc/${pid}/${name}`, 'utf8');
    } catch {
      return ''; // It has ended.
    }
  };
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name) && read(name, file).includes(text))
    .map((pid) => read(pid, 'cmdline'));
}

/** Looks again and again until `work` is done, so as to meet the short-lived processes that start a task too. */
async function commandLinesWith(text: string, work: Promise<unknown>): Promise<string[]> {
  const found: string[] = [];
  const done = work.then(() => true);
  while (!(await Promise.race([done, nextTurn(false)]))) found.push(...processesWith(text, 'cmdline'));
  return [...new Set([...found, ...processesWith(text, 'cmdline')])];
}

describe.for([
  { how: 'with setpriv', preparation: 'command -v setpriv' },
  { how: 'where setpriv is absent', preparation: 'rm /usr/bin/setpriv' },
])('$how', ({ preparation }) => {
  let server: WholeServer;
  const lab = sharedLab(async (lab) => {
    [server] = await Promise.all([lab.bootServer(), lab.startHub()]);
    await server.sh(`useradd --create-home alice && useradd --create-home bob && ${preparation}`);
    await lab.enrol(server, 'web-1');
    await lab.setSecret('KEY', KEY, '--as-file');
    await lab.setSecret('PASSWORD', PASSWORD);
  });
  const cancel = (run: Run) => lab.api(`/runs/${run.id}/cancel`, { method: 'POST' });

  describe('a secret that is given as a file to a task of another user', () => {
    /** A task of alice's, which goes on until `finish` is called. */
    async function startTask(): Promise<{ run: Run; path: string; finish(): void }> {
      const go = lab.signal(randomBytes(4).toString('hex'));
      const run = await lab.submit({
        command: `echo "$KEY"; ${go.awaited}`,
        user: 'alice',
        secrets: ['KEY'],
      });
      await lab.untilOutput(run, '\n');
      const path = (await lab.output(run)).trim();
      expect(await server.sh(`cat ${path}`)).toBe(KEY);
      return { run, path, finish: go.send };
    }

    async function expectGone(path: string): Promise<void> {
      expect((await server.attempt(`stat ${dirname(path)}`)).stderr).toContain('No such file');
      const search = `grep -rlsF ${KEY.slice(0, 48)} /run /dev/shm /tmp /var/tmp /var/log /home ${DATA}`;
      expect((await server.attempt(search)).stdout).toBe('');
    }

    test('reaches it byte for byte, and is masked if it is printed', async () => {
      const flags = ['--user', 'alice', '--secret', 'KEY'];

      const viewer = await lab.drover('run', ...flags, '--', 'sha256sum <"$KEY"; cat "$KEY"');

      const sha256 = createHash('sha256').update(KEY).digest('hex');
      expect(viewer).toMatchObject({ code: 0, stdout: `${sha256}  -\n***\n` });
    });

    test('is in memory, for that user and no third', async () => {
      const { run, path, finish } = await startTask();

      expect(await server.sh(`stat --file-system -c %T ${path}`)).toBe('tmpfs\n');
      expect(await server.sh(`stat -c '%a %U' ${path}`)).toBe('600 alice\n');
      expect(await server.sh(`runuser -u alice cat ${path}`)).toBe(KEY);
      for (const command of [`cat ${path}`, `ls ${dirname(path)}`]) {
        expect(await lab.drover('run', '--user', 'bob', '--', command)).toMatchObject({
          stdout: '',
          stderr: expect.stringContaining('Permission denied'),
        });
      }
      finish();
      await lab.ended(run);
    });

    test('is gone when the task has ended', async () => {
      const { run, path, finish } = await startTask();

      finish();

      expect((await lab.ended(run)).status).toBe('completed');
      await expectGone(path);
    });

    test('is gone when the task is cancelled', async () => {
      const { run, path } = await startTask();

      await cancel(run);

      expect((await lab.ended(run)).status).toBe('cancelled');
      await expectGone(path);
    });

    test("is gone when the task's keeper is killed", async () => {
      const { run, path } = await startTask();

      // A keeper's socket is named after its pid.
      await server.sh(`cd ${DATA}/keepers && kill -KILL $(ls *.sock | cut -d- -f1)`);

      expect((await lab.ended(run)).status).toBe('lost');
      await expectGone(path);
    });
  });

  test.for([
    { user: 'root', tty: false },
    { user: 'root', tty: true },
    { user: 'alice', tty: false },
    { user: 'alice', tty: true },
  ])('a secret variable is in no command line (user: $user, tty: $tty)', async (options) => {
    const submitted = lab.submit({
      command: 'echo "ready $PASSWORD"; sleep 300',
      secrets: ['PASSWORD'],
      ...options,
    });
    const started = submitted.then((run) => until(async () => (await lab.output(run)).includes('ready ***')));

    expect(await commandLinesWith(PASSWORD, started)).toEqual([]);

    expect(processesWith(PASSWORD, 'environ'), "the search sees the task's processes").not.toEqual([]);
    await cancel(await submitted);
    await lab.ended(await submitted);
  });
});
