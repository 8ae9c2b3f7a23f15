import {
  chmodSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { userInfo } from 'node:os';
import { dirname, join } from 'node:path';
import { afterEach, describe, expect, test } from 'vitest';
import type { ImportReport } from '../../cli/crontab/report.ts';
import type { WrittenJob } from '../../shared/api/job-definition.ts';
import type { Job } from '../../shared/api/jobs.ts';
import { sharedFleet } from '../support/fixtures.ts';
import type { Process } from '../support/process.ts';
import { Relay } from '../support/relay.ts';

const ME = userInfo().username;
const SPOOL = `/var/spool/cron/crontabs/${ME}`;
/** Days away, so that nothing fires and a cut-over need not wait for its moment. */
const LATER = `0 3 * * ${(new Date().getUTCDay() + 3) % 7}`;

const fleet = sharedFleet();
const jobs = (): Promise<Job[]> => fleet.client.list<Job>('/jobs');
const enabled = async (): Promise<unknown[]> =>
  (await jobs()).map(({ definition }) => (definition as WrittenJob).schedules?.[0]?.enabled);

afterEach(async () => {
  for (const { name } of await jobs()) await fleet.api(`/jobs/${name}`, { method: 'DELETE' });
});

/** A folder that stands for a server's `/`. Every import here is given one, so none sees a real crontab. */
function scratchServer(files: Record<string, string | Buffer> = {}) {
  const root = mkdtempSync(join(fleet.dir, 'root-'));
  const write = (file: string, content: string | Buffer): void => {
    mkdirSync(dirname(root + file), { recursive: true });
    writeFileSync(root + file, content, { mode: file === SPOOL ? 0o600 : 0o644 });
  };
  for (const [file, content] of Object.entries({ '/etc/default/locale': 'LANG=C.UTF-8\n', ...files }))
    write(file, content);
  symlinkSync('/usr/share/zoneinfo/Europe/Berlin', `${root}/etc/localtime`);
  const spawn = (...args: string[]) =>
    fleet.spawnCli(['import', 'crontab', '--root', root, ...args], { cwd: root });
  return {
    root,
    write,
    spawn,
    read: (file: string): string => readFileSync(root + file, 'latin1'),
    run: (...args: string[]) => spawn(...args).finished,
    async report(...args: string[]): Promise<ImportReport> {
      const { code, stdout, stderr } = await spawn(...args, '--json').finished;
      expect(code, stderr).toBe(0);
      return JSON.parse(stdout);
    },
  };
}

describe('a file', () => {
  const CRONTAB = [
    '# m h dom mon dow command',
    'A="x y"',
    '@reboot echo up',
    String.raw`0 3 * * 7 echo "$A" $(date +\%Y)`,
    'MAILTO=ops@example.com, root',
    'CRON_TZ=Asia/Tokyo',
    'SHELL=/bin/bash',
    'HOME=/',
    'LOGNAME=other',
    '0 0 1 1 * cat; echo $0 $PWD $(echo $PATH | cut -d: -f1,2) $LANG $LOGNAME%one%two',
    '0 0 31 2 * echo never',
    '',
  ].join('\n');

  test('becomes disabled jobs that behave as under cron', async () => {
    const report = await scratchServer({ '/tab': CRONTAB }).report('tab');

    expect(report.jobs.map(({ definition }) => definition.schedules)).toEqual([
      [{ cron: '@reboot', timezone: 'Europe/Berlin', enabled: false }],
      [{ cron: '0 3 * * 7', timezone: 'Europe/Berlin', enabled: false }],
      [{ cron: '0 0 1 1 *', timezone: 'Asia/Tokyo', enabled: false }],
    ]);
    expect(report.jobs[2]?.definition).toMatchObject({
      on: 'local',
      overlap: 'allow',
      alerts: [{ on: ['output', 'failure'], to: ['ops@example.com'] }],
    });
    expect(report.warnings.flatMap(({ line }) => line ?? [])).toEqual([10, 10, 11]);
    const outputOf = async (index: number) =>
      fleet.output(await fleet.run({ job: report.jobs[index]?.name }));
    expect(await outputOf(1)).toMatch(/^x y \d{4}\n$/);
    expect(await outputOf(2)).toBe(`one\ntwo\n/bin/bash / /usr/bin:/bin C.UTF-8 ${ME}\n`);
  });

  test('gives the same jobs however it was saved, and from stdin', async () => {
    const windows = `\ufeff${CRONTAB.trimEnd().replace('0 3 * * 7 ', '0\t3\t*\t*\t7\t').replaceAll('\n', '\r\n')}`;
    const server = scratchServer({ '/tab': CRONTAB });
    await server.report('tab');

    const piped = server.spawn('-', '--json');
    piped.child.stdin?.end(Buffer.from(windows, 'utf16le'));

    const report: ImportReport = JSON.parse((await piped.finished).stdout);
    expect(report.jobs.map(({ change }) => change)).toEqual(['unchanged', 'unchanged', 'unchanged']);
  });

  test('with errors names each line and saves nothing, and neither does a dry run', async () => {
    const server = scratchServer({
      '/bad': '@daily true\n0 24 * * * true\nnonsense\n',
      '/refused': '@daily true\nSHELL=/bin/bash -l\n@daily false\n',
      '/tab': CRONTAB,
    });

    expect(await server.run('bad')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(
        /^bad:2: The hour cannot be "24".*\nbad:3: .*\ndrover: Nothing was imported/,
      ),
    });
    expect((await server.run('refused')).stderr).toMatch(/^refused:3: shell: /);
    expect((await server.run('tab', '--dry-run')).stdout).toMatch(/cron-echo-\w+ +created +disabled/);
    expect(await jobs()).toEqual([]);
  });

  test('has a user column only where that is certain', async () => {
    const server = scratchServer({
      '/a': '@daily root true\n',
      '/b': '@daily deploy /opt/run\n',
      '/c': '@daily cat /x\n',
    });
    const first = async (...args: string[]) =>
      (await server.report(...args, '--dry-run')).jobs[0]?.definition;

    expect(await first('a')).toMatchObject({ user: 'root', script: 'true' });
    expect((await server.run('b')).stderr).toContain('b:1: "deploy" could be a user or a command');
    expect(await first('b', '--system')).toMatchObject({ user: 'deploy', script: '/opt/run' });
    expect(await first('c')).toMatchObject({ script: 'cat /x' });
  });

  test("does not take the job of another file's line", async () => {
    const server = scratchServer({ '/a': 'DB=a\n@daily true\n', '/b': 'DB=b\n@daily true\n' });
    const changes: unknown[] = [];

    for (const file of ['a', 'b', 'a', 'b']) changes.push((await server.report(file)).jobs[0]?.change);

    expect(changes).toEqual(['created', 'created', 'unchanged', 'unchanged']);
  });

  test('needs --tz where no server can tell its zone', async () => {
    const server = scratchServer({ '/tab': '@daily true\n' });

    expect((await server.run('tab', '--on', 'role=db')).stderr).toContain('with --tz');
    const { jobs } = await server.report('tab', '--on', 'role=db', '--tz', 'UTC');
    expect(jobs[0]?.definition).toMatchObject({ on: 'role=db', schedules: [{ timezone: 'UTC' }] });
  });

  test('again updates a job, unless it was enabled, edited or never imported', async () => {
    const lines = ['a', 'b', 'c', 'c'].map((word) => `${LATER} echo ${word}\n`).join('');
    const server = scratchServer({ '/tab': lines });
    const [a, b, c] = (await server.report('tab')).jobs.map(({ definition }) => definition) as [
      WrittenJob,
      WrittenJob,
      WrittenJob,
    ];
    await fleet.apply(
      { ...a, schedules: [{ cron: LATER, timezone: 'Europe/Berlin' }] },
      { ...b, timeout: '1h' },
    );
    server.write('/tab', `A=1\n${lines}`);

    const again = await server.report('tab');

    expect(again.jobs.map(({ change }) => change)).toEqual(['kept', 'kept', 'updated', 'updated']);
    expect(again.jobs[0]?.enabled).toBe(true);
    await fleet.apply({ name: c.name, script: 'echo mine' });
    expect((await server.run('tab')).stderr).toContain(`tab:4: Its name, ${c.name}, belongs to a job`);
  });
});

describe.runIf(process.platform === 'linux')("a server's own crontabs", () => {
  const FILES = {
    [SPOOL]: Buffer.from(`# caf\xe9\n  ${LATER} echo 'a|b&c'\n@reboot echo up\n`, 'latin1'),
    '/etc/cron.d/app': `${LATER} ${ME} echo app\n`,
  };
  const expectUntouched = (server: ReturnType<typeof scratchServer>): void => {
    expect(server.read(SPOOL)).toBe(FILES[SPOOL]?.toString('latin1'));
    expect(readdirSync(`${server.root}/etc/cron.d`)).toEqual(['app']);
  };

  /** Calls `meddle` as the first request that holds `text` passes. If that gives false, the request is dropped. */
  async function through(text: string, meddle: (relay: Relay) => unknown): Promise<string[]> {
    const relay = await Relay.to(fleet.port);
    relay.toHub = (data) => {
      if (!data.includes(text)) return data;
      relay.toHub = (later) => later;
      return meddle(relay) === false ? undefined : data;
    };
    return ['--url', relay.url, '--token', fleet.token];
  }

  test("are read by cron's rules, and the system's own are left alone", async () => {
    const line = `${LATER} ${ME} true\n`;
    const server = scratchServer({
      ...FILES,
      '/etc/crontab': `${LATER} ${ME} cd / && run-parts --report /etc/cron.weekly\nCRON_TZ=Asia/Tokyo\n${line}`,
      '/etc/cron.d/app.dpkg-old': line,
      '/etc/cron.d/open': line,
      '/etc/cron.d/packaged': line,
      '/etc/cron.d/unended': line.trimEnd(),
      '/usr/sbin/cron': 'a daemon that knows of one zone',
      '/var/lib/dpkg/info/tool.list': '/etc/cron.d/packaged\n',
      '/var/spool/cron/crontabs/no-such-user': '@daily true\n',
    });
    chmodSync(`${server.root}/etc/cron.d/open`, 0o664);
    const files = async (...args: string[]) =>
      (await server.report('--dry-run', ...args)).jobs.map(({ file }) => file);

    const report = await server.report();

    expect(report.jobs.map(({ file }) => file)).toEqual(['/etc/crontab', '/etc/cron.d/app', SPOOL, SPOOL]);
    expect(report.jobs[0]?.definition).toMatchObject({
      user: ME,
      schedules: [{ timezone: 'Europe/Berlin' }],
    });
    expect(report.warnings.filter(({ message }) => message.startsWith('Left alone'))).toHaveLength(6);
    expect(await files('--all')).toHaveLength(6);
    expect(await files('--only', '/etc/cron.d/packaged')).toEqual(['/etc/cron.d/packaged']);
    expect(await files('--user', 'nobody')).toEqual([]);
  });

  test('are backed up and commented out by a cut-over, which can be repeated', async () => {
    const server = scratchServer(FILES);
    await server.report('--cut-over', '--dry-run');
    expectUntouched(server);

    const { cutOver, jobs } = await server.report('--cut-over');

    expect(await enabled()).toEqual([true, true, true]);
    const edited = server.read(SPOOL);
    expect(edited).toMatch(
      /^# caf\xe9\n#drover:default\/local-echo-\w+@\d+ {3}0 3 .*\n#drover:\S+ @reboot echo up\n$/,
    );
    expect(statSync(server.root + SPOOL).mode & 0o777).toBe(0o600);
    expect(readFileSync(cutOver[0]?.backup + SPOOL)).toEqual(FILES[SPOOL]);

    const app = jobs[0]?.definition as WrittenJob;
    await fleet.apply({ ...app, schedules: [{ cron: LATER, enabled: false }] });
    const again = await server.report('--cut-over');
    expect(again).toMatchObject({
      cutOver: [],
      jobs: [{ enabled: false }, { enabled: true }, { enabled: true }],
    });
    expect(server.read(SPOOL)).toBe(edited);
  });

  test('keep one job for a line that is written again, and get another for other settings', async () => {
    const server = scratchServer({ [SPOOL]: `A=1\n${LATER} true\n` });
    await server.report('--cut-over');
    server.write(SPOOL, `${LATER} true\n${server.read(SPOOL)}${LATER} true\n`);

    const { jobs } = await server.report('--cut-over');

    expect(jobs).toMatchObject([
      { line: 1, change: 'created' },
      { line: 4, change: 'unchanged' },
    ]);
    expect(await enabled()).toEqual([true, true]);
    expect(server.read(SPOOL).match(/^#drover/gm)).toHaveLength(3);
  });

  test('are cut over to the end in spite of Ctrl-C', async () => {
    const flags = await through('back up crontabs', () => command.child.kill('SIGINT'));
    const command: Process = scratchServer(FILES).spawn('--cut-over', ...flags);

    expect((await command.finished).code).toBe(130);
    expect(await enabled()).toEqual([true, true, true]);
  });

  test('are not cut over if one has changed since it was read', async () => {
    const server = scratchServer(FILES);
    const flags = await through('back up crontabs', () => server.write('/etc/cron.d/app', '# gone\n'));

    const { code, stderr } = await server.run('--cut-over', ...flags);

    expect([code, stderr]).toEqual([
      1,
      expect.stringContaining('/etc/cron.d/app has changed since it was read'),
    ]);
    expectUntouched(server);
    expect(await enabled()).toEqual([false, false, false]);
  });

  test('are not cut over if they cannot be backed up', async () => {
    const server = scratchServer({ ...FILES, '/var/backups': 'a file in the way' });

    expect((await server.run('--cut-over')).stderr).toContain('Its crontabs are as they were.');
    expectUntouched(server);
    expect(await enabled()).toEqual([false, false, false]);
  });

  test('go back to cron if the hub refuses to enable the schedules', async () => {
    const server = scratchServer(FILES);
    const relay = await Relay.to(fleet.port);
    relay.toHub = (data) => Buffer.from(data.toString().replace('"enabled":true', '"enabled":"no"'));

    const { stderr } = await server.run('--cut-over', '--url', relay.url, '--token', fleet.token);

    expect(stderr).toContain('Its crontabs are as they were.');
    expectUntouched(server);
    expect(await enabled()).toEqual([false, false, false]);
  });

  test('are finished by a second cut-over if the first lost the hub', async () => {
    const server = scratchServer(FILES);
    const flags = await through('"enabled":true', (relay) => {
      relay.reset();
      return false;
    });
    expect((await server.run('--cut-over', ...flags)).stderr).toContain('Run the same command again');
    expect(await enabled()).toEqual([false, false, false]);
    const monthAgo = new Date(Date.now() - 30 * 86_400_000);
    utimesSync(`${server.root}/etc/cron.d/app`, monthAgo, monthAgo);

    const { warnings } = await server.report('--cut-over');

    expect(await enabled()).toEqual([true, true, true]);
    expect(warnings).toMatchObject([
      { file: '/etc/cron.d/app', message: expect.stringContaining('ran nowhere') },
    ]);
  });
});
