import { describe, expect, test } from 'vitest';
import type { RunResults, SelectorPreview } from '../../shared/api/run-reports.ts';
import type { Run } from '../../shared/api/runs.ts';
import { copyRows, widen } from '../support/copied-rows.ts';
import { sharedFleet } from '../support/fixtures.ts';
import { addPerson } from '../support/people.ts';
import { until } from '../support/until.ts';

const fleet = sharedFleet(async (self) => {
  await self.startHub();
  await Promise.all(
    ['web-1', 'web-2', 'web-3'].map((name) => self.addAgent(name, { labels: { role: 'web' } })),
  );
  await self.register('db-1', { labels: { role: 'db' } });
});

function resultsOf({ id }: Run): Promise<RunResults> {
  return until(async () => {
    const results = await fleet.api<RunResults>(`/runs/${id}/results`);
    return results.pending === 0 && results;
  });
}

async function groupsOf(command: string): Promise<string[]> {
  const { groups } = await resultsOf(await fleet.run({ on: 'role=web', command, maxOutput: '1MB' }));
  return groups.map(({ servers, sameOutput }) => `${servers.join()}${sameOutput ? '' : ' (mixed)'}`);
}

const onWeb2 = (then: string, otherwise: string): string =>
  `if [ $DROVER_SERVER_NAME = web-2 ]; then ${then}; else ${otherwise}; fi`;

describe('results', () => {
  test.each([
    ['the exit code', onWeb2('exit 3', 'exit 4'), ['web-1,web-3', 'web-2']],
    ['one early byte', `${onWeb2('echo a', 'echo b')}; seq 50000`, ['web-1,web-3', 'web-2']],
    ['the stream', onWeb2('echo a >&2', 'echo a'), ['web-1,web-3', 'web-2']],
  ])('differ by %s', async (_, command, groups) => {
    expect(await groupsOf(command)).toEqual(groups);
  });

  test('do not differ by how the writes fell', async () => {
    const command = onWeb2('printf a; sleep 0.1; echo x >&2; sleep 0.1; echo b', 'echo x >&2; echo ab');
    expect(await groupsOf(command)).toEqual(['web-1,web-2,web-3']);
  });

  test('are not called the same where a part of the output was dropped', async () => {
    expect(await groupsOf('seq 300000')).toEqual(['web-1,web-2,web-3 (mixed)']);
  });

  test('have a group for each of the ten commonest outputs, and one for the rest', async () => {
    const run = await fleet.run({ on: 'role=web', command: 'true' });
    expect(run.exitCode).toBe(0);
    const changes = { id: `id || '-' || n`, serverName: `'other-' || n`, outputBytes: 'n' };
    copyRows(fleet, 'tasks', `id = '${run.tasks[0]?.id}'`, 30, changes);

    const { groups } = await resultsOf(run);

    expect(groups.map(({ servers }) => servers.length)).toEqual([3, ...Array(9).fill(1), 21]);
    expect(groups.at(-1)).toMatchObject({ sameOutput: false, lastLines: null });
  });

  test('leave out what is still running, and the CLI prints failures first', async () => {
    const go = fleet.signal('go');
    const run = await fleet.submit({
      on: 'role=web',
      command: onWeb2(`${go.awaited}; printf '\\033[31mdisk full\\033[0m\\n'; exit 1`, 'echo fine'),
    });
    await until(async () => (await fleet.show(run)).counts.completed === 2);
    expect((await resultsOf(run)).groups).toMatchObject([{ servers: ['web-1', 'web-3'], lastLines: 'fine' }]);
    expect(await fleet.api(`/runs/${run.id}/reach`)).toEqual({ servers: 3, active: 1, incomplete: 1 });

    go.send();
    await fleet.ended(run);

    expect((await fleet.show(run)).exitCode, 'its servers disagree').toBeNull();
    expect((await fleet.cli(['runs', 'results', run.id])).stdout).toMatch(
      /^failed on 1 server: web-2\n.*\n {2}\| disk full\n\ncompleted on 2 servers: web-1, web-3\n {2}\| fine\n$/,
    );
  });
});

test("a workflow's reach counts each server of its steps once", async () => {
  await fleet.apply(
    { name: 'inner', steps: [{ name: 'a', on: 'web-1,web-2', script: 'true' }] },
    {
      name: 'outer',
      steps: [{ job: 'inner' }, { name: 'b', on: 'web-2,web-3', script: onWeb2('false', 'true') }],
    },
  );
  const { id } = await fleet.run({ job: 'outer' });
  expect(await fleet.api(`/runs/${id}/reach`)).toEqual({ servers: 3, active: 0, incomplete: 1 });
});

describe('the preview of a selector', () => {
  const preview = (on: string): Promise<SelectorPreview> => fleet.api('/selector-preview', { query: { on } });

  test('counts, names and suggests', async () => {
    expect(await preview('role in (web,db)')).toMatchObject({
      problem: null,
      online: 3,
      offline: 1,
      names: ['db-1', 'web-1', 'web-2', 'web-3'],
    });
    expect((await preview('ro')).suggestions).toEqual([
      { term: 'role=web', selector: 'role=web', servers: 3 },
      { term: 'role=db', selector: 'role=db', servers: 1 },
    ]);
    expect((await preview('role=*')).suggestions[0]).toMatchObject({
      selector: 'role=*,role=web',
      servers: 3,
    });
    expect((await preview('web-1,db')).suggestions).toEqual([
      { term: 'db-1', selector: 'web-1,db-1', servers: 2 },
    ]);
  });

  test.each([
    ['web-1,web-9', 'named "web-9"'],
    ['role=cache', 'No server in default matches'],
    ['role in (', 'is not a selector term'],
  ])('says what is wrong with %s', async (on, problem) => {
    expect(await preview(on)).toMatchObject({ problem: expect.stringContaining(problem), online: 0 });
  });

  test('keeps a server for admins only from everyone else', async () => {
    const maintainer = await addPerson(fleet, 'max', { default: 'maintainer' });
    expect((await preview('all')).names).toContain('local');
    for (const on of ['all', 'loc'])
      expect(JSON.stringify((await maintainer.ask(`GET /selector-preview?on=${on}`)).body)).not.toContain(
        'local',
      );
  });
});

// Last, since it leaves 5,000 servers.
test('answers about 5,000 servers stay small', async () => {
  const run = await fleet.run({ on: 'role=web', command: 'echo $DROVER_SERVER_NAME' });
  widen(fleet, run, 5000);

  const { groups } = await resultsOf(run);
  const preview = await fleet.api<SelectorPreview>('/selector-preview', { query: { on: 'node-*' } });

  expect(groups.map(({ servers, lastLines }) => [servers.length, lastLines])).toEqual([
    [5001, 'web-1'],
    [1, 'web-2'],
    [1, 'web-3'],
  ]);
  expect(preview.offline).toBe(5000);
  expect(JSON.stringify(preview).length).toBeLessThan(1000);
});
