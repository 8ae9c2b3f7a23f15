import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import moduleSource from '../../python/drover.py';
import { parseStructured, renderStructuredLines } from '../../shared/output/structured.ts';
import { sharedFleet } from '../support/fixtures.ts';
import { until } from '../support/until.ts';
import { offerWheel } from '../support/wheel.ts';

const fleet = sharedFleet(async (self) => {
  await self.startHub();
  await self.untilStatus('local', 'online');
});

async function resultOf(started) {
  const ended = await fleet.ended(started);
  const [stdout, stderr] = await Promise.all(
    ['stdout', 'stderr'].map((stream) => fleet.output(ended, { stream })),
  );
  return { ...ended.tasks[0], stdout, stderr };
}

const save = (name: string, job) => fleet.apply({ name, language: 'python', overlap: 'allow', ...job });

async function run(name: string, job?) {
  if (job) await save(name, job);
  return resultOf(await fleet.submit({ job: name }));
}

const parsed = (text: string) => text.trimEnd().split('\n').map(parseStructured);

const TOUR = `
import datetime, drover
log = drover.get_logger("etl")
log.info("%d rows of %s", 3, "é", message=1, when=datetime.date(2027, 1, 2), ratio=float("nan"))
log.warning("100%", "slip")
log.with_data("batch", count=2)
for i in range(10_000): log.progress(i + 1, 10_000, "rows")
log.task_start("export"); log.task_end("export")
try:
    with drover.timer("query"): 1 / 0
except ZeroDivisionError:
    log.error("it broke", exc_info=True)
drover.save_artifact("out/report.csv", "a,é")
drover.set_output("summary", {"ok": True, "rehearsal": drover.is_rehearsal()})
drover.notify("done", title="Export")
`;

describe('the module', () => {
  test('writes structured lines, errors on stderr, and leaves artifacts and outputs', async () => {
    const { stdout, stderr, outputs, runId } = await run('tour', { script: TOUR });

    const lines = parsed(stdout);
    expect(lines.filter(({ progress }) => !progress)).toMatchObject([
      { logger: 'etl', message: '3 rows of é', data: { message: 1, when: '2027-01-02', ratio: 'nan' } },
      { level: 'warning', message: '100% slip' },
      { message: 'batch', data: { count: 2 } },
      { message: 'export', event: 'started' },
      { message: 'export', event: 'finished', seconds: expect.any(Number) },
      { message: 'out/report.csv', event: 'artifact' },
      { message: 'Export: done', event: 'notice' },
    ]);
    expect(lines.length).toBeLessThan(300);
    expect(lines.findLast(({ progress }) => progress).progress).toEqual({ current: 10_000, total: 10_000 });
    expect(parsed(stderr)).toMatchObject([
      { message: 'query', event: 'failed' },
      { message: 'it broke', traceback: expect.stringContaining('ZeroDivisionError') },
    ]);
    expect(outputs).toEqual({ summary: '{"ok":true,"rehearsal":false}' });
    expect((await fleet.cli(['artifacts', 'cat', runId, 'out/report.csv'])).stdout).toBe('a,é');
  });

  test('works outside Drover, with plain lines', async () => {
    const cwd = join(fleet.dir, 'laptop');
    mkdirSync(cwd);
    writeFileSync(join(cwd, 'drover.py'), moduleSource);

    const { code, stdout, stderr } = await fleet.spawn(['/usr/bin/python3', '-c', TOUR], { cwd }).finished;

    expect(code).toBe(0);
    expect(stdout).toMatch(/^\d\d:\d\d:\d\d INFO +\[etl\] batch count=2$/m);
    expect(stdout).toContain('Notice: Export: done');
    expect(stderr).toMatch(/ERROR +\[etl\] it broke\nTraceback/);
    expect(readFileSync(join(cwd, 'artifacts/out/report.csv'), 'utf8')).toBe('a,é');
  });

  test.for(['save_artifact("../x", "")', 'artifact_path("/tmp/x")', 'set_output("a b", 1)'])(
    'refuses %s',
    async (call) => {
      expect((await run('refusal', { script: `import drover; drover.${call}` })).stderr).toContain(
        'ValueError',
      );
    },
  );

  test('says what an artifact can be made of', async () => {
    const { stderr } = await run('refusal', { script: 'import drover; drover.save_artifact("a.json", {})' });

    expect(stderr).toContain('The artifact a.json takes text or bytes, not dict.');
  });

  test('gives no secret away, however it is escaped', async () => {
    const value = 'hush"hush\\hush\'hüsh\thush\n"second" hush';
    await fleet.api('/projects/default/secrets/TOKEN', { method: 'PUT', body: { value } });
    const script = `
import drover, json, os, subprocess
log, secret = drover.get_logger(), os.environ["TOKEN"]
for form in secret, repr(secret), secret.encode(), json.dumps(secret), [secret], *secret.split("\\n"):
    log.info(form, field=form)
    subprocess.run(["drover-task", "info", str(form)], check=True)
drover.set_output("token", secret)
raise KeyError(secret)`;

    const { stdout, stderr, outputs } = await run('secretive', { script, secrets: ['TOKEN'] });

    expect(parsed(stdout).map(({ message }) => message.includes('***'))).toEqual(Array(14).fill(true));
    expect(stdout + stderr + renderStructuredLines(stdout)).not.toContain('hush');
    expect(outputs).toEqual({ token: '***' });
  });
});

describe('an environment', () => {
  const WHERE = 'import sys; print(sys.prefix)';

  test('without dependencies is each job’s own, and has no pip', async () => {
    const script = `import importlib.util; assert not importlib.util.find_spec("pip"); ${WHERE}`;

    const [first, again, other] = [await run('a', { script }), await run('a'), await run('b', { script })];

    expect(first).toMatchObject({ exitCode: 0, stderr: '', stdout: again.stdout });
    expect(other.stdout).not.toBe(first.stdout);
  });

  test('does not hold output back', async () => {
    const go = fleet.signal('go');
    await save('live', { script: `import os; print(input()); os.system("${go.awaited}")`, stdin: 'early' });
    const started = await fleet.submit({ job: 'live' });

    await until(async () => (await fleet.output(started)) === 'early\n');

    go.send();
    expect((await fleet.ended(started)).status).toBe('completed');
  });

  test('is built by pip, once for two tasks that need it together', async () => {
    const env = offerWheel(join(fleet.dir, 'wheels'), '1.0');
    const python = { version: '3', dependencies: ['greeter>=1'] };
    await save('pip', { script: 'import greeter; print(greeter.VERSION)', python, env });

    const results = [...(await Promise.all([run('pip'), run('pip')])), await run('pip')];

    expect(results.map(({ stdout }) => stdout)).toEqual(['1.0\n', '1.0\n', '1.0\n']);
    expect(
      results.filter(({ stderr }) => stderr.includes('Successfully installed greeter-1.0')),
    ).toHaveLength(1);
    expect(results[2].stderr).toBe('');
  });

  test.for([false, true])('whose Python is missing says what to install (tty: %s)', async (tty) => {
    const { status, reason } = await run('future', { script: WHERE, python: { version: '3.99.1' }, tty });

    expect(status).toBe('failed');
    expect(reason).toMatch(/Python 3\.99\.1 is not installed.*Install the package python3\.99, or uv/);
  });

  /** A stand-in for uv. Its installer runs $INSTALL, and then leaves a module that tells what it was given. */
  function withUv(INSTALL: string, dependencies = ['greeter']) {
    const uv = join(fleet.dir, 'uv', 'uv');
    const standIn = `#!/bin/sh
      [ "$1" != venv ] || exec "$3" -m venv --without-pip "$4"
      site=$("$4" -c 'import site; print(site.getsitepackages()[0])')
      echo "installing into $site"; eval "$INSTALL" || exit
      echo "print('$(cat "$6") $7 $UV_INDEX_URL $UV_FIND_LINKS')" >"$site/greeter.py"`;
    mkdirSync(dirname(uv), { recursive: true });
    if (!existsSync(uv)) writeFileSync(uv, standIn, { mode: 0o755 });
    const pip = { PIP_INDEX_URL: 'https://index.invalid', PIP_FIND_LINKS: '/a /b', PIP_NO_INDEX: 'true' };
    const env = { PATH: `${dirname(uv)}:/usr/bin:/bin`, INSTALL, ...pip };
    return { script: 'import greeter', python: { dependencies }, env };
  }

  test("is built by uv where there is one, with pip's settings, and again only when its inputs change", async () => {
    const first = await run('uv', withUv('true'));
    const edited = await run('uv', { ...withUv('true'), script: 'import greeter # edited' });
    const changed = await run('uv', withUv('true', ['greeter==2']));

    expect(first.stdout).toBe('greeter --no-index https://index.invalid /a,/b\n');
    expect(edited).toMatchObject({ stdout: first.stdout, stderr: '' });
    expect(changed.stdout).toContain('greeter==2');
  });

  test('is not used after a build that failed, ran out of time or was cancelled', async () => {
    const half = 'touch "$site/half.py"';
    const script = 'import importlib.util; print(importlib.util.find_spec("half"))';
    const building = fleet.signal('building');

    expect(await run('hard', { ...withUv(`${half}; echo no such package; false`), script })).toMatchObject({
      reason: 'It was not started: its Python dependencies could not be installed. The output says why.',
      stdout: '',
      stderr: expect.stringContaining('no such package'),
    });
    expect((await run('hard', { ...withUv(`${half}; sleep 300`), script, timeout: '1s' })).status).toBe(
      'timeout',
    );
    await save('hard', { ...withUv(`${half}; echo >${building.path}; sleep 300`), script });
    const started = await fleet.submit({ job: 'hard' });
    await building.received();
    await fleet.api(`/runs/${started.id}/cancel`, { method: 'POST' });
    expect((await fleet.ended(started)).status).toBe('cancelled');

    expect((await run('hard', { ...withUv('true'), script })).stdout).toBe('None\n');
  });

  test('that the job no longer uses is removed, but not from under a task', async () => {
    const done = fleet.signal('done');
    const aged = `import os, sys; os.utime(sys.prefix + "/ready", (0, 0)); print(sys.prefix); os.system("${done.awaited}")`;
    await save('aging', { ...withUv('true', ['old']), script: aged });
    const started = await fleet.submit({ job: 'aging' });
    const old = (await until(() => fleet.output(started, { stream: 'stdout' }))).trim();

    await run('aging', withUv('true', ['new']));
    expect(existsSync(old)).toBe(true);

    done.send();
    await fleet.ended(started);
    await run('aging');
    expect(existsSync(old)).toBe(false);
  });
});
