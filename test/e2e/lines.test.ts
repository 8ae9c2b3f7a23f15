import { expect, test } from 'vitest';
import { sharedFleet } from '../support/fixtures.ts';
import { adminOf } from '../support/people.ts';
import { until } from '../support/until.ts';

const fleet = sharedFleet(async (self) => {
  await self.startHub();
  await self.addAgent('web-1');
  await self.untilStatus('local', 'online');
});
const run = (command, more = {}) => fleet.run({ on: 'web-1', command, ...more });
const ask = ({ id }, what, query, task = 'web-1') =>
  fleet.api(`/runs/${id}/tasks/${task}/${what}`, { query });
const logs = async ({ id }, ...flags) => (await fleet.cli(['logs', id, ...flags])).stdout;

test('a large output is read and searched anywhere by line, by a hub that has not seen it arrive', async () => {
  const large = await run('seq 1 2000000', { maxOutput: '20MB' });
  await fleet.hub.kill();
  await fleet.startHub();

  expect(await logs(large, '--lines', '3,1500000-1500001,1999999-')).toBe(
    '3\n1500000\n1500001\n1999999\n2000000\n',
  );
  expect(await logs(large, '--tail', '2')).toBe('1999999\n2000000\n');
  expect(await ask(large, 'outline')).toMatchObject({ lines: 2_000_000, complete: true, unfinished: 0 });
  const page = await ask(large, 'lines', { range: '1000001-' });
  expect(page.items[0]).toMatchObject({ number: 1_000_001, text: '1000001', stream: 'stdout' });
  expect(page.next).toBe(1_000_001 + page.items.length);
  expect(page.items.length).toBeLessThanOrEqual(1000);
  const found = [];
  for (let from = 1; from; ) {
    const { items, next } = await ask(large, 'matches', { text: '999999', range: `${from}-` });
    found.push(...items);
    from = next;
  }
  expect(found).toEqual([999_999, 1_999_999]);
  for (const server of ['local', 'web-1']) await fleet.untilStatus(server, 'online');
});

test("a hit's line leads to the same text in the CLI, and its taskLine in the API, through retries and pages", async () => {
  const { path } = fleet.signal('tried');
  const script = `[ -e ${path} ] && { seq 3; echo needle b; echo needle c; exit; }; touch ${path}; echo x; printf 'needle a'; exit 1`;
  await fleet.apply({ name: 'flaky', script, on: 'web-1', retry: { count: 1, delay: '1s' } });
  const retried = await fleet.run({ job: 'flaky' });

  const hits = [];
  for (let cursor = ''; cursor !== null; ) {
    const page = await fleet.api('/output-search', {
      query: { text: 'needle', job: 'flaky', limit: 1, cursor: cursor || undefined },
    });
    hits.push(...page.items);
    cursor = page.nextCursor;
  }

  expect(hits.map(({ attempt, line, taskLine }) => [attempt, line, taskLine])).toEqual([
    [1, 2, 2],
    [2, 6, 4],
    [2, 7, 5],
  ]);
  for (const { taskId, taskLine, line, text } of hits) {
    expect((await ask(retried, 'lines', { range: taskLine }, taskId)).items).toMatchObject([{ text }]);
    expect(await logs(retried, '--lines', String(line))).toBe(`${text}\n`);
  }
  expect(await logs(retried, '-n', '6')).toBe('needle a\n1\n2\n3\nneedle b\nneedle c\n');
});

test('--tail follows on, and prints a line only once it is whole', async () => {
  const go = fleet.signal('go');
  const started = await fleet.submit({
    on: 'web-1',
    command: `seq 5; printf half; ${go.awaited}; printf ' done\\nlast'`,
  });
  await until(async () => (await ask(started, 'outline')).unfinished === 1);
  const follower = fleet.spawnCli(['logs', started.id, '--tail', '3', '--follow']);
  await follower.printed(/^5$/m);

  go.send();

  expect(await follower.finished).toMatchObject({ code: 0, stdout: '4\n5\nhalf done\nlast\n' });
});

test('--level keeps the entries at or above it, each on its stream and under its server', async () => {
  const say = (level) => `echo '{"drover":1,"level":"${level}","message":"m"}'`;
  const wide = await run(`${say('info')}; echo plain; ${say('warning')}; ${say('error')} >&2`, { on: 'all' });

  expect(await fleet.cli(['logs', wide.id, '--level', 'warning'])).toMatchObject({
    stdout: 'local: WARNING  m\nweb-1: WARNING  m\n',
    stderr: 'local: ERROR    m\nweb-1: ERROR    m\n',
  });
  expect(JSON.parse(await logs(wide, '--level', 'error', '--server', 'local', '--json'))).toMatchObject([
    { server: 'local', level: 'error', stream: 'stderr', position: 1 },
  ]);
});

test('refuses ranges that make no sense, and has nothing beyond the end', async () => {
  const small = await run('seq 3');

  for (const range of ['0', '5-2', '3,1', '1-,9', 'x', '']) {
    const { status, body } = await adminOf(fleet).ask(
      `GET /runs/${small.id}/tasks/web-1/lines?range=${range}`,
    );
    expect([status, body.error.message], range).toEqual([400, expect.stringContaining('Write')]);
  }
  expect(await ask(small, 'lines', { range: '4-' })).toEqual({ items: [], next: null });
  expect((await fleet.cli(['logs', small.id, '--tail', '1', '--raw'])).stderr).toContain(
    'cannot be used with',
  );
});
