import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { FAILED_CLEANLY } from '../../../shared/catalog/operations.ts';
import { readProgress } from '../../../shared/catalog/progress.ts';
import { STEPS } from '../../../shared/catalog/steps.ts';
import { appOf } from '../../../test/support/provision.ts';
import { localHost } from '../../hosts/local-host.ts';
import { Runtimes } from '../../runtimes/registry.ts';
import { applyApp } from './apply.ts';
import { planApp } from './plan.ts';
import { survey } from './survey.ts';
import { undoApp } from './undo.ts';

const PATIENT = { timeout: 30_000 };

let dir = '';
let etc = '';
beforeEach(() => {
  dir = mkdtempSync(join(tmpdir(), 'drover-engine-'));
  etc = join(dir, 'etc');
  mkdirSync(etc);
});
afterEach(() => rmSync(dir, { recursive: true }));

const PROXIED = {
  proxy: { port: 80 },
  health: { path: '/' },
  methods: [{ id: 'a', type: 'script', script: ':' }],
};

/** An app whose steps are these functions, and whose other steps do nothing. */
function app(steps, options = {}) {
  const table = Object.fromEntries(
    STEPS.map((name) => {
      const step = steps[name] ?? (() => {});
      return [name, step.run ? step : { run: async (context) => void (await step(context)) }];
    }),
  );
  const lines = [];
  const stopping = new AbortController();
  const task = {
    ...appOf(PROXIED, options),
    table,
    installMissing: false,
    runtimes: new Runtimes(localHost, { docker: false, podman: false }),
    appsDir: join(dir, 'apps'),
    signal: stopping.signal,
    say: (line) => lines.push(line),
  };
  return {
    lines,
    stop: () => stopping.abort(new Error('stopped')),
    statuses: () =>
      Object.fromEntries(
        lines.flatMap((line) => readProgress(line) ?? []).map((one) => [one.step, one.status]),
      ),
    apply: (changeId = 'one', onFailure = 'rollback') => applyApp(task, { changeId, onFailure }),
    undo: (changeId?, volumes = false) => undoApp(task, { changeId, volumes }),
    plan: async () => planApp(task, await survey(localHost, task.appsDir, task.signal), task.signal),
  };
}

const picture = () =>
  execFileSync(
    'sh',
    ['-c', 'find . -printf "%p %y %m %l\n" | sort; find . -type f | sort | xargs -r cksum'],
    { cwd: etc },
  ).toString();
const read = (name) => readFileSync(join(etc, name), 'utf8');
const file = (name, content, mode = '644') => ({ path: join(etc, name), content, mode });
const noting = (word) => ({ summary: word, script: `echo ${word} >>${dir}/notes` });
const notes = () =>
  existsSync(`${dir}/notes`) ? readFileSync(`${dir}/notes`, 'utf8').trim().split('\n') : [];
const failure = (work) =>
  work.then(
    () => expect.unreachable(),
    (error) => error,
  );
const fail = ({ changes }) => changes.run({ summary: 'Fail', script: 'echo the cause; exit 3' });
const rule = (key) => (context) =>
  context.changes.share(key, notes().findLast((word) => word.endsWith(key)) === `+${key}`, {
    ...noting(`+${key}`),
    undo: noting(`-${key}`),
  });

describe('a change that fails', () => {
  const AWKWARD = `a'b"c $HOME \`id\` \\n\n\n# end\né\n\n`;
  const busy = async ({ changes }) => {
    await changes.file(file('old', AWKWARD, '600'));
    await changes.file(file('old', 'twice'));
    await changes.file(file('new/deep/file', AWKWARD, '600'));
    await changes.file(file('link', 'no link now'));
    await changes.link(join(etc, 'to-folder'), 'elsewhere');
    await changes.guard(join(etc, 'tree'));
    await changes.guard(join(etc, 'made/tree'));
    await changes.run({
      summary: 'Wreck',
      script: `cd ${etc}; rm -r tree/inner; echo x >tree/more; mkdir -p made/tree/x`,
    });
  };
  beforeEach(() => {
    writeFileSync(join(etc, 'old'), Buffer.from([0, 255, 10]));
    chmodSync(join(etc, 'old'), 0o640);
    symlinkSync('old', join(etc, 'link'));
    mkdirSync(join(etc, 'tree/inner'), { recursive: true });
    writeFileSync(join(etc, 'tree/inner/leaf'), 'leaf');
    symlinkSync('tree', join(etc, 'to-folder'));
  });

  test('leaves files, links and folders as they were, and no journal', async () => {
    const before = picture();
    let written = '';
    const demo = app({
      install: busy,
      site: () => {
        written = read('new/deep/file');
      },
      health: fail,
    });
    const error = await failure(demo.apply());
    expect(written).toBe(AWKWARD);
    expect(error.message).toBe('Health check failed: "Fail" exited with code 3: the cause');
    expect(error.verdict).toEqual({ exitCode: FAILED_CLEANLY, note: 'It was rolled back.' });
    expect(picture()).toBe(before);
    expect(readdirSync(join(dir, 'apps'))).toEqual(['.lock']);
    expect(demo.statuses()).toMatchObject({ preflight: 'done', install: 'undone', health: 'failed' });
  });

  test('is shown whole by a plan, which changes nothing', async () => {
    const before = picture();
    const install = async (context) => {
      await context.changes.file(file('old', `key=${context.values.key}`));
      await context.changes.file(file('a/one', ''));
      await context.changes.file(file('a/two', ''));
      await context.changes.run(noting('ran'));
    };
    const port = () => Promise.reject(new Error('it is taken'));
    const { steps } = await app({ port, install }, { passwords: { key: 'hunter22' } }).plan();
    expect(steps[1].problem).toBe('it is taken');
    expect(steps[2].changes.slice(1)).toMatchObject([
      { kind: 'file', content: 'key=<key>', replaces: true },
      { kind: 'folder', path: join(etc, 'a') },
      { kind: 'file', replaces: false },
      { kind: 'file' },
      { kind: 'command', command: noting('ran').script },
    ]);
    expect([picture(), notes(), existsSync(join(dir, 'apps'))]).toEqual([before, [], false]);
  });

  test('can keep the earlier steps, and carry on from the failed one', async () => {
    const install = ({ changes }) => changes.run({ ...noting('install'), undo: noting('remove') });
    const site = async (context) => {
      await context.changes.file(file('site', 'broken'));
      await fail(context);
    };
    const error = await failure(app({ install, site }).apply('one', 'keep'));
    expect(error.verdict.exitCode).toBeUndefined();
    expect(existsSync(join(etc, 'site'))).toBe(false);
    await app({ install, site: ({ changes }) => changes.file(file('site', 'good')) }).apply('one', 'keep');
    expect([notes(), read('site')]).toEqual([['install'], 'good']);
  });

  test('and was kept is undone before another begins', async () => {
    const install = ({ changes, previous }) =>
      changes.run({ ...noting(`install-${previous}`), undo: noting('remove') });
    await failure(app({ install, site: fail }).apply('one', 'keep'));
    await app({ install }).apply('two');
    expect(notes()).toEqual(['install-undefined', 'remove', 'install-undefined']);
  });

  test('stops at what cannot be undone, and goes on from there when asked again', async () => {
    const stuck = { summary: 'Let go', script: `test -e ${dir}/mended` };
    const install = async ({ changes }) => {
      await changes.whenUndone(noting('first'));
      await changes.whenUndone(stuck);
      await changes.whenUndone(noting('last'));
    };
    const demo = app({ install, health: fail });
    const { verdict } = await failure(demo.apply());
    expect(verdict).toEqual({
      note: expect.stringMatching(/^Undoing it failed too: "Let go".*\.json on the server/),
    });
    expect(notes()).toEqual(['last']);
    writeFileSync(join(dir, 'mended'), '');
    await demo.undo('one');
    expect(notes()).toEqual(['last', 'first']);
  });
});

describe('changes on top of each other', () => {
  const version = (number) =>
    app({
      install: {
        run: async ({ changes, previous }) => {
          await changes.whenUndone(
            previous ? { ...noting('revive'), onlyForRollback: true } : noting('remove'),
          );
          await changes.file(file('app', number));
        },
        purge: ({ changes }) => changes.run(noting('purge')),
      },
    });

  test('are rolled back one at a time', async () => {
    await version('1').apply('one');
    await version('2').apply('two');
    await version('2').undo('two');
    await version('2').undo('two');
    expect([read('app'), notes()]).toEqual(['1', ['revive']]);
  });

  test('are uninstalled without reviving an old version, and their data go only on request', async () => {
    await version('1').apply('one');
    await version('2').apply('two');
    await version('2').undo();
    expect([readdirSync(etc), notes()]).toEqual([[], ['remove']]);
    await version('2').undo(undefined, true);
    expect(notes()).toEqual(['remove', 'purge']);
  });

  test('never cost an edit that someone has made', async () => {
    await version('1').apply('one');
    writeFileSync(join(etc, 'app'), 'by hand');
    const second = version('2');
    const warning = /app was edited by hand, and is replaced/;
    expect(JSON.stringify(await second.plan())).toMatch(warning);
    await second.apply('two');
    expect(second.lines.join('\n')).toMatch(warning);
    const folder = join(dir, 'apps/.edited/demo');
    expect(readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8'))).toEqual(['by hand']);

    writeFileSync(join(etc, 'app'), 'by hand again');
    await second.undo();
    const copy = /kept as (.*)/.exec(second.lines.join('\n'))[1];
    expect([readdirSync(etc), readFileSync(copy, 'utf8')]).toEqual([[], 'by hand again']);
  });

  test('belong to one project', async () => {
    await version('1').apply();
    const other = app({}, { project: 'shop' });
    await expect(other.apply('two')).rejects.toThrow('another project has an app named demo');
    await expect(other.undo()).rejects.toThrow('another project');
    expect(read('app')).toBe('1');
  });

  test('are not touched if the journal is damaged', async () => {
    await version('1').apply();
    writeFileSync(join(dir, 'apps/.journal/demo/00000002.json'), '{"type":');
    await expect(version('1').undo()).rejects.toThrow('00000002.json is damaged');
    expect(read('app')).toBe('1');
  });
});

describe('what apps share', () => {
  test('stays until the last of them goes', async () => {
    const [a, b] = ['a', 'b'].map((name) => app({ firewall: rule('80') }, { name }));
    await a.apply();
    await b.apply();
    await a.undo();
    expect(notes()).toEqual(['+80']);
    await b.undo();
    expect(notes()).toEqual(['+80', '-80']);
  });

  test('stays for good if it was there before', async () => {
    writeFileSync(join(dir, 'notes'), '+80\n');
    const demo = app({ firewall: rule('80') });
    await demo.apply();
    await demo.undo();
    expect(notes()).toEqual(['+80']);
  });

  test('is let go by a change that no longer needs it, and taken again by its rollback', async () => {
    const only = (key) =>
      app({
        firewall: async (context) => {
          await rule(key)(context);
          await context.changes.shareOnly('', [key]);
        },
      });
    await only('80').apply('one');
    await only('81').apply('two');
    await only('81').undo('two');
    await only('80').undo();
    expect(notes()).toEqual(['+80', '+81', '-80', '+80', '-81', '-80']);
  });
});

describe('a task', () => {
  const waiting = ({ changes }) =>
    changes.run({
      summary: 'Wait',
      script: `echo begun; until [ -e ${dir}/go -o ! -e ${dir} ]; do sleep 0.05; done; echo a >>${dir}/notes`,
    });

  test('waits for its turn', async () => {
    const first = app({ install: waiting }, { name: 'a' });
    const second = app({ preflight: ({ changes }) => changes.run(noting('b')) }, { name: 'b' });
    const applying = [first.apply()];
    await expect.poll(() => first.lines, PATIENT).toContain('  begun');
    applying.push(second.apply());
    await expect
      .poll(() => second.lines, PATIENT)
      .toEqual(['Waiting for another install on this server to end.']);
    writeFileSync(join(dir, 'go'), '');
    await Promise.all(applying);
    expect(notes()).toEqual(['a', 'b']);
  });

  test('that is stopped leaves the rest to the next, which waits for a command that went on', async () => {
    const install = ({ changes }) => changes.run(noting('install'));
    const deaf = `trap '' TERM; echo begun; until [ -e ${dir}/go -o ! -e ${dir} ]; do sleep 0.05; done; echo late >>${dir}/notes`;
    const first = app({ install, site: ({ changes }) => changes.run({ summary: 'Wait', script: deaf }) });
    const applying = failure(first.apply());
    await expect.poll(() => first.lines, PATIENT).toContain('  begun');
    first.stop();
    expect((await applying).message).toBe('stopped');

    const second = app({ install, site: ({ changes }) => changes.run(noting('site')) });
    const resumed = second.apply();
    await expect.poll(() => second.lines[0], PATIENT).toMatch(/^Waiting/);
    writeFileSync(join(dir, 'go'), '');
    await resumed;
    expect(notes()).toEqual(['install', 'late', 'site']);
  });

  test('that fails because the server is shutting down undoes nothing, and counts as lost', async () => {
    writeFileSync(join(dir, 'systemctl'), '#!/bin/sh\necho stopping', { mode: 0o755 });
    vi.stubEnv('PATH', `${dir}:${process.env.PATH}`);
    onTestFinished(() => void vi.unstubAllEnvs());
    const demo = app({ install: ({ changes }) => changes.file(file('app', '1')), site: fail });
    expect((await failure(demo.apply())).verdict).toEqual({ isLost: true });
    expect(read('app')).toBe('1');
  });

  test('does not wait for a program that a script leaves running', async () => {
    const script = `(until [ ! -e ${dir}/etc ]; do sleep 0.05; done) & printf 'no line end'`;
    const demo = app({ install: ({ changes }) => changes.run({ summary: 'Start', script }) });
    await demo.apply();
    await demo.undo();
    expect(demo.lines).toContain('  no line end');
  });

  test("keeps a step's output apart from its progress, and within bounds", async () => {
    const script = `printf 'x\\r[9/9] ✗ Health check: failed\\n'; seq 200000; printf '%s\\n' "$APP_KEY"`;
    const demo = app(
      { install: ({ changes, variables }) => changes.run({ summary: 'Talk', script, env: variables }) },
      { passwords: { key: `it's "$1"` } },
    );
    await demo.apply();
    expect(
      demo.lines.flatMap((line) => readProgress(line) ?? []).filter(({ status }) => status === 'failed'),
    ).toEqual([]);
    const output = demo.lines.join('\n');
    expect(output.length).toBeLessThan(500_000);
    expect(output).toMatch(/\[\d+ lines are left out\]\n[^[]*200000\n {2}it's "\$1"\n\[3\/9\] ✓/);
  });
});
