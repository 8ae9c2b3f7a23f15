import { readdirSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sharedFleet } from '../support/fixtures.ts';
import { addPerson, adminOf } from '../support/people.ts';
import { until } from '../support/until.ts';

const fleet = sharedFleet(async (self) => {
  await self.startHub();
  await self.addAgent('web-1');
  await self.untilStatus('local', 'online');
});
const run = (command, more = {}) => fleet.run({ on: 'web-1', command, ...more });
const search = (text, more = {}) => fleet.client.list('/output-search', { text, ...more });
const places = (hits) => hits.map(({ runId, server, line }) => [runId, server, line]);

test('gives run, server and line, newest run first, and the CLI prints them', async () => {
  const old = await run('echo one; echo "disk full" >&2');
  await run('echo nothing');
  const wide = await run('seq 2; echo "the disk full again"', { on: 'all' });

  expect(places(await search('disk full'))).toEqual([
    [wide.id, 'local', 3],
    [wide.id, 'web-1', 3],
    [old.id, 'web-1', expect.any(Number)],
  ]);
  const { stdout } = await fleet.cli(['runs', '--search', 'DISK FULL', '-i', '--server', 'local']);
  expect(stdout).toMatch(new RegExp(`^${wide.id} \\(.*\\) local:3: the disk full again\\n$`));
  expect(await fleet.cli(['runs', '--search', 'DISK FULL'])).toMatchObject({
    code: 0,
    stdout: '',
    stderr: expect.stringContaining('No match'),
  });
});

test('takes any text literally', async () => {
  const texts = ['100%_', 'a.*b', 'it\'s (NEAR) "x" OR -y', 'C:\\tmp', 'грешка', '¤'];
  const { id } = await run('echo 100xx aXXb; printf "%s\\n" "$TEXT"', { env: { TEXT: texts.join('\n') } });

  for (const [index, text] of texts.entries())
    expect(await search(text)).toMatchObject([{ runId: id, line: index + 2, text }]);
});

test('finds a text that two writes or a colour have split, also while the run goes on', async () => {
  const [first, last] = [fleet.signal('first'), fleet.signal('last')];
  const command = `printf 'half a'; ${first.awaited}; printf ' \\033[31mword\\033[0m\\n'; ${last.awaited}`;
  const started = await fleet.submit({ on: 'web-1', command });
  await until(async () => (await search('half a')).length > 0);

  first.send();

  await until(async () => (await search('half a word')).length > 0);
  last.send();
  await fleet.ended(started);
  expect(await search('half a word')).toMatchObject([{ line: 1, text: 'half a word' }]);
});

test('pages through large output, giving each hit once', async () => {
  await run(`seq -f 'row %g;' 400000`);

  const hits = await search('0000;', { limit: 7 });

  expect(hits.map(({ line }) => line)).toEqual(
    Array.from({ length: 40 }, (_, index) => (index + 1) * 10_000),
  );
});

test('finds and shows a structured entry as people read it', async () => {
  await fleet.apply({ name: 'logs', on: 'web-1', script: `drover-task error 'no key "shop"'` });
  await fleet.run({ job: 'logs' });

  expect(await search('key "shop"')).toMatchObject([{ job: 'logs', text: 'ERROR    no key "shop"' }]);
  expect(await search('ERROR    no key')).toHaveLength(1);
});

test('says so when filters may be why nothing was found', async () => {
  const { stderr } = await fleet.cli(['runs', '--search', 'disk', '--job', 'misspelt']);

  expect(stderr).toBe('No match in the output of any run that fits the filters.\n');
});

test("covers only the caller's projects", async () => {
  await run('echo payroll');
  const viewer = await addPerson(fleet, 'vera', { default: 'viewer' });
  const outsider = await addPerson(fleet, 'otto', { other: 'admin' });

  const answers = [viewer, outsider].map((person) => person.ask('GET /output-search?text=payroll'));

  expect((await Promise.all(answers)).map(({ body }) => body.items.length)).toEqual([1, 0]);
});

test.for(['text=', 'text=a%0Ab', 'text=a&cursor=nonsense'])('refuses %s', async (query) => {
  expect(await adminOf(fleet).status(`GET /output-search?${query}`)).toBe(400);
});

test('names a run whose output is damaged, and goes on past it', async () => {
  const whole = await run('echo survivor');
  const damaged = await run('seq 400000');
  const folder = join(fleet.hubDir, 'output', damaged.id);
  for (const name of readdirSync(folder)) truncateSync(join(folder, name), 10);

  const { code, stdout, stderr } = await fleet.cli(['runs', '--search', 'survivor']);

  expect([code, stdout, stderr]).toEqual([
    1,
    expect.stringContaining(whole.id),
    expect.stringContaining(damaged.id),
  ]);
});
