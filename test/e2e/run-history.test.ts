import { describe, expect, test } from 'vitest';
import type { RunSummary } from '../../shared/api/runs.ts';
import { copyRows } from '../support/copied-rows.ts';
import { sharedFleet } from '../support/fixtures.ts';
import { addPerson, adminOf } from '../support/people.ts';

/** More than the hub sorts without its index. */
const COPIES = 2600;
let all: RunSummary[] = [];

const fleet = sharedFleet(async (self) => {
  await self.startHub();
  const { id, tasks } = await self.run({ command: '=1+1, "x"\n:' });
  const copy = `'0' || printf('%015d', n)`;
  copyRows(self, 'runs', `id = '${id}'`, COPIES, {
    id: copy,
    command: `'echo ' || n`,
    job: `case when n % 20 = 0 then 'rare' else 'common' end`,
    dir: `case when n % 10 > 0 then '/srv/app' else '/srv' end`,
    status: `case when n % 7 = 0 then 'failed' else 'completed' end`,
    createdAt: `createdAt - ${COPIES} + n - 1`,
    // Many are equally long, and some never started.
    startedAt: 'case when n % 9 > 0 then finishedAt - n * 37 % 100 end',
  });
  copyRows(self, 'tasks', `id = '${tasks[0]?.id}'`, COPIES, {
    id: `${copy} || '-0'`,
    runId: copy,
    serverName: `case when n % 30 = 0 then 'spare' else serverName end`,
  });
  all = await self.client.list('/runs');
});

function took({ startedAt, finishedAt }: RunSummary): number | undefined {
  return startedAt && finishedAt ? Date.parse(finishedAt) - Date.parse(startedAt) : undefined;
}

function inOrder(newestFirst: RunSummary[], sort: string): string[] {
  const shortest = newestFirst
    .filter((run) => took(run) !== undefined)
    .reverse()
    .sort((a, b) => Number(took(a)) - Number(took(b)));
  const untimed = newestFirst.filter((run) => took(run) === undefined);
  const runs = {
    newest: newestFirst,
    oldest: newestFirst.toReversed(),
    shortest: [...shortest, ...untimed],
    longest: [...shortest.toReversed(), ...untimed],
  }[sort];
  return runs?.map(({ id }) => id) ?? [];
}

async function pagedIds(query: object): Promise<string[]> {
  const ids: string[] = [];
  let cursor: string | undefined;
  do {
    const page = await fleet.api('/runs', { query: { ...query, cursor, limit: 113 } });
    ids.push(...page.items.map(({ id }) => id));
    cursor = page.nextCursor ?? undefined;
  } while (cursor);
  return ids;
}

describe('sorting', () => {
  test.each(['newest', 'oldest', 'longest', 'shortest'])('%s first gives each run once', async (sort) => {
    const period = { since: all[2000]?.createdAt, until: all[300]?.createdAt };
    const filters = [{}, { job: 'rare' }, { trigger: 'manual' }, { job: 'common', status: 'failed' }, period];
    expect(all).toHaveLength(COPIES + 1);
    for (const filter of [
      ...filters,
      { dir: '/srv' },
      { dir: '/srv/app' },
      { server: 'spare' },
      { server: 'local' },
      { command: 'echo 1' },
    ]) {
      const passing = await fleet.client.list<RunSummary>('/runs', filter);
      expect(passing.length).toBeGreaterThan(50);
      expect(await pagedIds({ ...filter, sort }), JSON.stringify(filter)).toEqual(inOrder(passing, sort));
    }
  });

  test('the CLI sorts, and what cannot be sorted is refused', async () => {
    const { stdout } = await fleet.cli(['runs', '--sort', 'longest', '--limit', '3', '--json']);
    expect(JSON.parse(stdout).map(({ id }) => id)).toEqual(inOrder(all, 'longest').slice(0, 3));

    const inDir = await fleet.cli(['runs', '--dir', '/srv', '--limit', '1000', '--json']);
    expect(JSON.parse(inDir.stdout)).toHaveLength(COPIES / 10);

    expect((await fleet.cli(['runs', '--sort', 'oldest', '--search', 'x'])).stderr).toContain(
      'Leave out --sort',
    );
    expect(await adminOf(fleet).status('GET /runs?sort=widest')).toBe(400);
    expect(await adminOf(fleet).status(`GET /runs?sort=longest&cursor=${all[0]?.id}`)).toBe(400);
  });
});

describe('export', () => {
  test('JSON has every run that passes, in the order asked for', async () => {
    const { stdout } = await fleet.cli([
      'runs',
      'export',
      '--json',
      '--status',
      'failed',
      '--sort',
      'oldest',
    ]);
    expect(JSON.parse(stdout)).toEqual(all.filter(({ status }) => status === 'failed').reverse());
  });

  test('CSV has a record for each run, and a formula stays text', async () => {
    const { stdout, code } = await fleet.cli(['runs', 'export']);
    const [header, first, ...rest] = stdout.trimEnd().split('\r\n');
    expect(code).toBe(0);
    expect(header).toMatch(/^id,status,project,job,/);
    expect(first).toContain(`,"'=1+1, ""x""\n:",`);
    expect([header, first]).toEqual([
      expect.stringMatching(/,exitCode,workflow,step$/),
      expect.stringMatching(/,0,,$/),
    ]);
    expect(rest).toHaveLength(COPIES);
    expect(rest[0]?.split(',')).toHaveLength(header?.split(',').length ?? 0);
  });

  test("has nothing of a project that is not the caller's, in any order", async () => {
    const outsider = await addPerson(fleet, 'otto', { other: 'admin' });
    for (const sort of ['newest', 'oldest', 'longest']) {
      expect((await outsider.ask(`GET /run-export?format=json&sort=${sort}`)).body).toEqual([]);
      expect((await outsider.ask(`GET /run-export?format=json&sort=${sort}&job=common`)).body).toEqual([]);
    }
  });
});
