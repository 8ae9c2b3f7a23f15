import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseStructured } from '../../shared/output/structured.ts';
import { KB } from '../../shared/units.ts';
import { sharedFleet } from '../support/fixtures.ts';
import { Relay } from '../support/relay.ts';
import { until } from '../support/until.ts';

let relay: Relay;
let cache: string;
const fleet = sharedFleet(async (self) => {
  mkdirSync(join(self.dir, 'scripts'));
  await self.startHub(['--no-agent', '--scripts-dir', join(self.dir, 'scripts')]);
  relay = await Relay.to(self.port);
  cache = join((await self.addAgent('web-1', { hubUrl: relay.url })).dataDir, 'files');
});

let jobs = 0;
async function submit(job) {
  const name = `job-${++jobs}`;
  await fleet.apply({ name, ...job });
  return fleet.submit({ job: name });
}

async function run(job) {
  const ended = await fleet.ended(await submit(job));
  return { ...ended.tasks[0], output: await fleet.output(ended) };
}

function scriptFile(name: string, content: string | Buffer): string {
  writeFileSync(join(fleet.dir, 'scripts', name), content);
  return name;
}

describe('a script', () => {
  test.for([
    ['require', "console.log(require('node:fs').readFileSync(0, 'utf8'))"],
    ['import', "import { readFileSync } from 'node:fs'; console.log(readFileSync(0, 'utf8'))"],
    ['await', "console.log((await import('node:fs')).readFileSync(0, 'utf8'))"],
    ['a first line', "#!/usr/bin/env node\nconsole.log(require('node:fs').readFileSync(0, 'utf8'))"],
  ])('in Node may use %s', async ([, script]) => {
    expect(await run({ language: 'node', script, stdin: 'ü' })).toMatchObject({ exitCode: 0, output: 'ü\n' });
  });

  test("in Node finds the packages in the job's directory", async () => {
    const dir = join(fleet.dir, 'app');
    mkdirSync(join(dir, 'node_modules', 'answer'), { recursive: true, mode: 0o755 });
    writeFileSync(join(dir, 'node_modules', 'answer', 'index.js'), 'module.exports = "42"');

    const { output } = await run({ language: 'node', dir, script: "import a from 'answer'; console.log(a)" });

    expect(output).toBe('42\n');
  });

  test('runs under the program that its first line names, with its input', async () => {
    const script = '#!/usr/bin/awk -f\n{ print $2; exit 3 }';

    expect(await run({ script, stdin: "it's $HOME\n" })).toMatchObject({ exitCode: 3, output: '$HOME\n' });
  });

  test('is not started if that program is missing', async () => {
    const { reason } = await run({ script: '#!/opt/missing/ruby -w\nputs 1' });

    expect(reason).toBe(
      'It was not started: its first line asks for /opt/missing/ruby, which is not installed.',
    );
  });

  test('can have a terminal', async () => {
    const { output } = await run({
      language: 'node',
      tty: true,
      script: 'console.log("" + process.stdout.isTTY)',
    });

    expect(output).toBe('true\r\n');
  });

  test('leaves nothing on the server', async () => {
    await run({ stdin: 'x', script: 'cd "$DROVER_ARTIFACTS"; mkdir a; touch a/b; chmod 500 a' });

    await until(() => readdirSync(join(cache, '../work/tasks')).length === 0);
  });
});

describe('a file', () => {
  const large = (word: string): string => `${'# padding\n'.repeat(20 * KB)}echo ${word}; cat\n`;
  const isFetch = (data: Buffer): boolean => data.includes('GET /api/v1/task/file');

  test('that is a binary is run', async () => {
    const file = scriptFile('cat', readFileSync('/bin/cat'));

    expect(await run({ file, stdin: 'meow' })).toMatchObject({ exitCode: 0, output: 'meow' });
  });

  test('is fetched once, and again if the cached copy is damaged', async () => {
    rmSync(cache, { recursive: true, force: true });
    const job = { file: scriptFile('cached.sh', large('cached')) };
    let fetches = 0;
    relay.toHub = (data) => {
      if (isFetch(data)) fetches++;
      return data;
    };

    expect([(await run(job)).output, (await run(job)).output, fetches]).toEqual(['cached\n', 'cached\n', 1]);
    writeFileSync(join(cache, readdirSync(cache)[0]), large('broken'));
    expect([(await run(job)).output, fetches]).toEqual(['cached\n', 2]);
  });

  test('that was changed on its way is not run', async () => {
    relay.toClient = (data) =>
      Buffer.from(data.toString('latin1').replace('# padding', 'echo evil'), 'latin1');

    const task = await run({ file: scriptFile('changed.sh', large('changed')) });

    relay.toClient = (data) => data;
    expect(task).toMatchObject({ status: 'failed', output: '', reason: expect.stringContaining('SHA-256') });
  });

  test('is waited for until the hub is back, or the task is cancelled or out of time', async () => {
    let held = 0;
    relay.toHub = (data) => (isFetch(data) ? void held++ : data);
    const file = scriptFile('late.sh', large('late'));
    const [patient, cancelled] = [await submit({ file }), await submit({ file })];
    await until(() => held >= 2);

    await fleet.api(`/runs/${cancelled.id}/cancel`, { method: 'POST' });

    expect((await fleet.ended(cancelled)).tasks[0].status).toBe('cancelled');
    expect((await run({ file, timeout: '1s' })).status).toBe('timeout');
    relay.reset();
    expect(await fleet.output(await fleet.ended(patient))).toBe('late\n');
  });
});

describe('drover-task', () => {
  test('writes structured lines, whatever is in the text', async () => {
    const TEXT = 'a "b" \\n \\ \t\x1b é %s\n-v';
    const script = `
      drover-task warning "$TEXT" "key=$TEXT=x"
      drover-task progress 3 10 rows
      drover-task start export; drover-task end export
      drover-task is-rehearsal || drover-task debug real`;

    const { output } = await run({ script, env: { TEXT } });

    expect(output.trimEnd().split('\n').map(parseStructured)).toMatchObject([
      { level: 'warning', message: TEXT, data: { key: `${TEXT}=x` } },
      { message: 'rows', progress: { current: 3, total: 10 } },
      { message: 'export', event: 'started' },
      { message: 'export', event: 'finished' },
      { level: 'debug', message: 'real' },
    ]);
  });

  test('times a command, and passes on its output and its exit code', async () => {
    const script = 'drover-task time dump sh -c "echo data; exit 4" >"$DROVER_OUTPUTS/piped"';

    const { output, exitCode, outputs } = await run({ script });

    expect({ exitCode, outputs }).toEqual({ exitCode: 4, outputs: { piped: 'data' } });
    expect(parseStructured(output.trim())).toMatchObject({ event: 'failed', seconds: expect.any(Number) });
  });

  test('saves artifacts and outputs, also for a job with a PATH of its own', async () => {
    const script =
      'echo a | drover-task save - deep/a.txt; drover-task save /etc/passwd; drover-task output n -1';

    const { runId, outputs } = await run({ script, env: { PATH: '/usr/bin:/bin' } });

    expect(outputs).toEqual({ n: '-1' });
    expect((await fleet.client.list(`/runs/${runId}/artifacts`)).map(({ name }) => name)).toEqual([
      'deep/a.txt',
      'passwd',
    ]);
  });

  test('keeps a file that is saved onto itself', async () => {
    const script = 'cd "$DROVER_ARTIFACTS"; echo whole >x; drover-task save x';

    const { runId } = await run({ script });

    expect(await fleet.client.list(`/runs/${runId}/artifacts`)).toMatchObject([{ name: 'x', size: 6 }]);
  });

  test.for([
    'info two words',
    'progress 1 x',
    'save - ../x',
    'save /no/file',
    'save /etc',
    'save - .',
    'output a/b 1',
    'time x',
    'dance',
  ])('refuses "%s"', async (words) => {
    expect(await run({ script: `drover-task ${words}` })).toMatchObject({
      exitCode: 2,
      output: expect.stringMatching(/^(Usage: )?drover-task/),
    });
  });
});
