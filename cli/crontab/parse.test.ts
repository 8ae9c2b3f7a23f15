import { expect, test } from 'vitest';
import { Findings } from './findings.ts';
import { jobName } from './job-name.ts';
import { parseCrontab } from './parse.ts';
import { splitAtPercent } from './percent.ts';
import { readEnvironmentFile } from './variables.ts';

function parse(text: string, isInstalled = false) {
  const findings = new Findings();
  return { entries: parseCrontab(text, { place: { file: 'f' }, isInstalled, findings }), ...findings };
}

test.each([
  ['A="x y"', 'x y'],
  ["A = ' x '  ", ' x'],
  ['"A"=x # y', 'x # y'],
  ['A=$HOME/"b"', '$HOME/"b"'],
  [`A="'x'"`, 'x'],
  ['A=""', ''],
  ['A=', ''],
])('the setting %s', (line, value) => {
  expect(parse(`${line}\n@daily true\nA=later`).entries[0]?.variables).toEqual({ A: value });
});

test('a command that sets a variable is no setting', () => {
  expect(parse(' 0\t3 * *  7 A=b run # now').entries).toMatchObject([
    { cron: '0 3 * * 7', rest: 'A=b run # now' },
  ]);
});

test.each([
  ['61 * * * * true', 'The minute cannot be "61"'],
  ['0 3 * * true', 'five time fields and a command'],
  ['* * * * * * true', 'more than five'],
  ['0 3 * * 5#2 true', 'does not know "5#2"'],
  ['@Daily true', 'small letters'],
  ['A="x" # why', 'no comment'],
  ['a.b=1', 'cannot name a variable'],
  ['export A=1', 'without "export"'],
  ['CRON_TZ=Berlin', 'not a time zone'],
])('%s is an error on its line', (line, message) => {
  expect(parse(`# first\n\n${line}\n`).errors).toMatchObject([
    { line: 3, message: expect.stringContaining(message) },
  ]);
});

test.each(['MAILTO=', '@daily true\r', `@daily ${'x'.repeat(999)}`])(
  'an installed crontab is not forgiven %#',
  (line) => {
    expect(parse(`${line}\n`, true).errors).toHaveLength(1);
  },
);

test.each([
  [String.raw`date +\%Y \\ \n`, String.raw`date +%Y \ \n`, undefined],
  [String.raw`cat%a\%b%%c\\d`, 'cat', 'a%b\n\nc\\\\d\n'],
  [String.raw`a\\%b%`, 'a\\', 'b\n'],
  ['cat%', 'cat', undefined],
])('the percent signs of %s', (text, script, stdin) => {
  expect(splitAtPercent(text)).toEqual({ script, stdin });
});

test.each([
  ['/usr/local/bin/Backup.sh --all >/dev/null 2>&1', 'backup'],
  ['cd /srv/app && nice -n 10 php artisan schedule:run', 'artisan'],
  ['test -x /opt/sync || exit 0; /opt/sync', 'sync'],
  ['flock -n /run/lock/x A=1 timeout 5m pg_dump shop | gzip', 'pg-dump'],
  ['> /var/log/x', 'job'],
])('%s is named after %s', (script, program) => {
  expect(jobName('web.1', script, '', () => false)).toBe(`web-1-${program}-e3b0c442`);
});

test("the system's environment files", () => {
  const text = '# A=1\nLANG="en_US.UTF-8"\nexport B=x y\nC=1#2\n';
  expect(readEnvironmentFile(text)).toEqual({ LANG: 'en_US.UTF-8', B: 'x y', C: '1' });
});
