import { randomBytes } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import type { Artifact } from '../../shared/api/artifacts.ts';
import { MB } from '../../shared/units.ts';
import { sharedFleet, test } from '../support/fixtures.ts';
import type { Fleet } from '../support/fleet.ts';
import { adminOf } from '../support/people.ts';
import { Relay } from '../support/relay.ts';
import { until } from '../support/until.ts';

const inTray = (command: string): string => `cd "$DROVER_ARTIFACTS" || exit; ${command}`;
const list = (fleet: Fleet, { id }) => fleet.client.list<Artifact>(`/runs/${id}/artifacts`);
const cat = async (fleet: Fleet, { id }, name: string) =>
  (await fleet.cli(['artifacts', 'cat', id, name])).stdoutBytes;

describe('what a task leaves', () => {
  const shared = sharedFleet(async (self) => {
    await self.startHub();
    await self.addAgent('web-1');
    await self.untilStatus('local', 'online');
  });
  const run = (command: string, more = {}) => shared.run({ on: 'web-1', command: inTray(command), ...more });
  const download = (id: string, to: string, ...more: string[]) =>
    shared.cli(['artifacts', 'download', id, '--to', join(shared.dir, to), ...more]);

  test('is there when a task has failed, with folders, odd names and empty files', async () => {
    const ended = await run(
      `mkdir -p a/b; echo deep >a/b/c; : >empty; echo odd >$'-é "\\n\\\\*'; echo raw >$'\\xff'; seq 99999 >long; exit 3`,
    );

    expect(ended.tasks[0].reason).toBe('It exited with code 3.');
    expect((await download(ended.id, 'all')).code).toBe(0);
    const read = (name: string): string => readFileSync(join(shared.dir, 'all', name), 'utf8');
    expect(['a/b/c', 'empty', '-é "\n\\*', '%FF'].map(read)).toEqual(['deep\n', '', 'odd\n', 'raw\n']);
    expect(read('long').split('\n')).toHaveLength(100_000);
  });

  test('is there when it has run out of time', async () => {
    const ended = await run('echo half >log; sleep 300', { timeout: '2s' });

    expect([ended.status, String(await cat(shared, ended, 'log'))]).toEqual(['timeout', 'half\n']);
  });

  test('is named if it is over the cap, a link or a pipe', async () => {
    const script = inTray(
      'seq 9999 >big; echo x >small; ln -s /etc/passwd link; ln -s /etc links; mkfifo pipe',
    );
    await shared.apply({ name: 'capped', on: 'web-1', script, maxArtifacts: '1KB' });

    const ended = await shared.run({ job: 'capped' });

    expect(ended.tasks[0].reason).toContain(
      '4 artifacts could not be kept: big (it is over the cap of 1 KB), link',
    );
    expect((await list(shared, ended)).map(({ name, reason }) => [name, reason])).toEqual([
      ['big', 'It is over the cap of 1 KB.'],
      ['link', 'It is a symbolic link.'],
      ['links', 'It is a symbolic link.'],
      ['pipe', 'It is not an ordinary file.'],
      ['small', null],
    ]);
    expect(await download(ended.id, 'capped')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('big from web-1 was not saved'),
    });
    expect(readdirSync(join(shared.dir, 'capped'))).toEqual(['small']);
  });

  test('is bounded in number', async () => {
    const ended = await run('touch $(seq 2001)');

    const statuses = (await list(shared, ended)).map(({ status }) => status);
    expect(statuses).toEqual([...Array(1000).fill('stored'), ...Array(1000).fill('skipped')]);
    expect(ended.tasks[0].reason).toMatch(/1000 artifacts could not be kept.*more files than can be listed/);
  });

  test('is never shown by a browser, and can be read in ranges', async () => {
    const ended = await run(`echo '<script>' >'é".html'`);
    const [{ id }] = await list(shared, ended);

    const { status, headers, body } = await adminOf(shared).ask(
      `GET /runs/${ended.id}/artifacts/${id}`,
      undefined,
      { range: 'bytes=1-6' },
    );

    expect([status, body]).toEqual([206, 'script']);
    expect(Object.fromEntries(headers)).toMatchObject({
      'content-type': 'application/octet-stream',
      'content-disposition': `attachment; filename="__.html"; filename*=UTF-8''%C3%A9%22.html`,
      'x-content-type-options': 'nosniff',
    });
    const other = await run('true');
    expect(await adminOf(shared).status(`GET /runs/${other.id}/artifacts/${id}`)).toBe(404);
  });

  test('is saved server by server, over nothing that is there, and through no link', async () => {
    const ended = await run('echo $DROVER_SERVER_NAME >name', { on: 'all' });

    expect((await download(ended.id, 'both')).code).toBe(0);
    expect(readFileSync(join(shared.dir, 'both/local/name'), 'utf8')).toBe('local\n');
    expect((await download(ended.id, 'both')).stderr).toContain('--force');
    expect((await download(ended.id, 'both', '--force')).code).toBe(0);
    mkdirSync(join(shared.dir, 'linked'));
    symlinkSync(shared.dir, join(shared.dir, 'linked/local'));
    expect((await download(ended.id, 'linked', '--force')).stderr).toContain('is in the way');
    expect((await shared.cli(['artifacts', 'cat', ended.id, 'name'])).stderr).toContain('--server');
  });

  test('in each of several attempts is printed as the last one left it', async () => {
    const script = 'echo "$DROVER_ATTEMPT_NUMBER" >"$DROVER_ARTIFACTS/n"; [ "$DROVER_ATTEMPT_NUMBER" = 2 ]';
    await shared.apply({ name: 'twice', on: 'local', script, retry: { count: 1, delay: '1s' } });
    const { id } = await shared.run({ job: 'twice' });

    expect(await shared.cli(['artifacts', 'cat', id, 'n'])).toMatchObject({ code: 0, stdout: '2\n' });
  });

  test('stays until it or its run is deleted', async () => {
    const ended = await run('head -c 100000 /dev/zero | tee one >two; echo x >three');
    const blobs = join(shared.hubDir, 'output', ended.id);

    expect((await shared.cli(['artifacts', 'delete', ended.id])).code).toBe(1);
    expect((await shared.cli(['artifacts', 'delete', ended.id, 'one', 'three'])).stdout).toBe(
      'Deleted 2 artifacts.\n',
    );

    expect(JSON.parse((await shared.cli(['artifacts', ended.id, '--json'])).stdout)).toMatchObject([
      { name: 'two' },
    ]);
    expect(readdirSync(blobs)).toHaveLength(1);
    await shared.api(`/runs/${ended.id}`, { method: 'DELETE' });
    expect(existsSync(blobs)).toBe(false);
  });

  test('in $DROVER_OUTPUTS comes with its result, masked and bounded', async () => {
    const { tasks } = await run(
      `cd "$DROVER_OUTPUTS"; printf 'a\\nb\\r\\n\\n' >lines; : >none; echo $DROVER_TASK_TOKEN >token; seq 99999 >huge; touch 'a b'; ln -s /etc/passwd link`,
    );

    expect(tasks[0].outputs).toEqual({ lines: 'a\nb', none: '', token: '***' });
    expect(tasks[0].reason).toMatch(/^3 outputs could not be kept: a b .*huge \(it is over 64 KB\), link/);
  });
});

describe.concurrent('an upload', () => {
  const SIZE = 24 * MB;

  /** Starts a task with one large artifact, and lets the first 12 MB through to the hub. */
  async function stalled(fleet: Fleet) {
    await fleet.startHub(['--no-agent']);
    const relay = await Relay.to(fleet.port);
    const agent = await fleet.addAgent('web-1', { hubUrl: relay.url });
    const content = randomBytes(SIZE);
    writeFileSync(join(fleet.dir, 'dump'), content);
    let room = 12 * MB;
    relay.toHub = (data) => {
      room -= data.length;
      return room > 0 ? data : undefined;
    };
    const run = await fleet.submit({
      command: inTray(`cp ${fleet.dir}/dump b; echo a >a; echo c >c; echo 1 >../outputs/n; exit 7`),
    });
    // The keeper sends beyond its window of 8 MB only once the hub has acknowledged a part.
    await until(() => room <= 0);
    expect((await fleet.show(run)).status).toBe('running');
    expect((await list(fleet, run)).map(({ status }) => status)).toEqual(['stored', 'uploading']);
    return { relay, agent, run, content };
  }

  test.for(['hub', 'agent', 'keeper'])(
    'goes on from where it was when the %s is killed',
    async (who, { fleet }) => {
      const { relay, agent, run, content } = await stalled(fleet);

      if (who === 'keeper') process.kill(agent.keeperPids()[0], 'SIGKILL');
      else await (who === 'hub' ? fleet.hub : agent.process).kill();
      relay.reset();
      let resent = 0;
      relay.toHub = (data) => {
        resent += data.length;
        return data;
      };
      if (who === 'hub') await fleet.startHub();
      if (who === 'agent') agent.launch();

      expect((await fleet.ended(run)).tasks).toMatchObject([{ exitCode: 7, outputs: { n: '1' } }]);
      expect((await list(fleet, run)).map(({ status }) => status)).toEqual(['stored', 'stored', 'stored']);
      expect((await cat(fleet, run, 'b')).equals(content)).toBe(true);
      expect(resent).toBeLessThan(SIZE - 3 * MB);
    },
  );

  test('of a file that is cut short meanwhile is given up, visibly', async ({ fleet }) => {
    const { relay, agent, run } = await stalled(fleet);
    expect((await fleet.cli(['artifacts', 'delete', run.id, 'b'])).stderr).toContain('still being uploaded');

    truncateSync(join(agent.dataDir, 'work/tasks', run.tasks[0].id, 'artifacts/b'));
    relay.reset();

    expect((await fleet.ended(run)).tasks[0].reason).toContain('b (it was cut short after the task ended)');
    expect((await list(fleet, run)).map(({ status }) => status)).toEqual(['stored', 'skipped', 'stored']);
  });

  test('follows when the keeper dies under a running task', async ({ fleet }) => {
    await fleet.startHub(['--no-agent']);
    const agent = await fleet.addAgent('web-1');
    const written = fleet.signal('written');
    const run = await fleet.submit({ command: inTray(`echo so far >log; echo >${written.path}; sleep 300`) });
    await written.received();

    process.kill(agent.keeperPids()[0], 'SIGKILL');

    expect((await fleet.ended(run)).status).toBe('lost');
    expect(String(await cat(fleet, run, 'log'))).toBe('so far\n');
  });
});

test("beyond their budget the oldest go, but no run does, nor a job's last good backup", async ({
  fleet,
}) => {
  await fleet.startHub();
  const script = inTray('head -c 1000000 /dev/zero >dump; exit $CODE');
  const params = [{ name: 'CODE' }];
  await fleet.apply({ name: 'weekly', script, params }, { name: 'nightly', script, params });
  const runs = [];
  for (const [job, CODE] of [
    ['weekly', 0],
    ['nightly', 0],
    ['nightly', 0],
    ['nightly', 1],
    ['nightly', 1],
  ])
    runs.push(await fleet.run({ job, params: { CODE } }));
  await fleet.hub.kill('SIGTERM');

  await fleet.startHub(['--artifacts-size', '3MB', '--retention-size', '1MB']);

  await until(async () => (await list(fleet, runs[3]))[0].status === 'skipped');
  const left = await Promise.all(runs.map(async (run) => (await list(fleet, run))[0]));
  expect(left.map(({ status }) => status)).toEqual(['stored', 'skipped', 'stored', 'skipped', 'stored']);
  expect(left[1].reason).toContain('deleted to keep all artifacts under 3');
  expect(runs.map(({ id }) => readdirSync(join(fleet.hubDir, 'output', id)).length)).toEqual([1, 0, 1, 0, 1]);
});
