import { chmodSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import type { ImportReport } from '../../cli/crontab/report.ts';
import type { RunSummary } from '../../shared/api/runs.ts';
import { test } from '../support/fixtures.ts';
import { until } from '../support/until.ts';
import { succeeded } from './support/system.ts';

/** Everything that cron reads or a cut-over writes is replaced, in a mount namespace of the test's own. */
const PRIVATE_SERVER = `
  set -e
  mkdir layer
  mount -t tmpfs layer layer
  mkdir layer/upper layer/work
  mount -t overlay -o lowerdir=/etc,upperdir=$PWD/layer/upper,workdir=$PWD/layer/work etc /etc
  for folder in /etc/cron.d /var/spool/cron /var/backups /var/lib; do mount -t tmpfs -o mode=755 empty $folder; done
  # cron's own files in /run. The scratch folder may be there too, so it is put back.
  mount -t tmpfs -o mode=755 empty /run
  mkdir -p "$PWD" /var/spool/cron/crontabs
  mount --no-canonicalize --bind . "$PWD"
  : >/etc/crontab
  rm -f /etc/default/locale
  echo 'LANG="C.UTF-8"' >/etc/default/locale
  printf 'PATH="/ignored"\\nSITE="lab one"\\n' >/etc/environment
  ln -sf /usr/share/zoneinfo/Asia/Kathmandu /etc/localtime
  crontab root.cron
  install -m 644 system.cron /etc/cron.d/app
  echo ready
  exec env -i /usr/sbin/cron -f`;

/** Leaves a file for each execution, named after the line, the minute and the process. */
const RECORD = `#!/bin/sh
name=$(dirname "$0")/records/$1.$(($(date +%s) / 60)).$$
{ printf '[%s]' "$@"; id; pwd; umask; cat; env | grep -Ev '^(DROVER_.*|USER|SHLVL|_)=' | sort; } >"$name.part"
mv "$name.part" "$name"
`;

test('jobs do what they did under the real cron, and a cut-over repeats and loses no minute', async ({
  fleet,
}) => {
  const record = join(fleet.dir, 'record');
  const records = join(fleet.dir, 'records');
  mkdirSync(records);
  chmodSync(fleet.dir, 0o755);
  chmodSync(records, 0o777);
  writeFileSync(record, RECORD, { mode: 0o755 });
  // Kathmandu is 5:45 ahead, so these hours come only by its clock.
  const hour = new Date(Date.now() + 345 * 60_000).getUTCHours();
  const hours = `${hour},${(hour + 1) % 24}`;
  writeFileSync(
    join(fleet.dir, 'root.cron'),
    String.raw`A="x y"
B = ' padded '
C=$HOME/x # no comment
D="'twice'"
LOGNAME=other
* ${hours} * * * ${record} quoting "$A" $(date +\%Y) 'a\\b' 'c\d'
* * * * * ${record} input%one\%two%%three\\four\
SHELL=/bin/bash
HOME=/usr
CRON_TZ=UTC
* ${hours} * * * ${record} shell "$0" {1,2}
`,
  );
  const otherDay = (new Date().getUTCDay() + 3) % 7;
  writeFileSync(
    join(fleet.dir, 'system.cron'),
    `PATH=/bin:/usr/bin:/opt
* * 1-31 * ${otherDay} daemon ${record} either-day
* * */1 * ${otherDay} daemon ${record} both-days
`,
  );
  const cron = fleet.spawn(['unshare', '--mount', 'sh', '-c', PRIVATE_SERVER]);
  await cron.printed(/ready/);
  const prefix = ['nsenter', `--mount=/proc/${cron.pid}/ns/mnt`];
  await fleet.startHub(['--no-agent']);
  await fleet.addAgent('web-1', { prefix });
  const lines = ['either-day', 'input', 'quoting', 'shell'];
  const made = (): string[] =>
    readdirSync(records)
      .filter((name) => !name.endsWith('.part'))
      .sort();
  await until(() => made().length >= lines.length);

  const report: ImportReport = JSON.parse(
    await succeeded(fleet.cli(['import', 'crontab', '--cut-over', '--json'])),
  );

  expect(report.jobs.map(({ enabled }) => enabled)).toEqual([true, true, true, true, true]);
  const runs = await until(async () => {
    const found = await fleet.client.list<RunSummary>('/runs', { trigger: 'schedule', status: 'completed' });
    return found.length >= lines.length && found;
  });
  // By then cron would have started its own.
  await until(() => Date.now() > Date.parse(runs[0]?.scheduledFor ?? '') + 5000);
  const last = Date.parse(runs[0]?.scheduledFor ?? '') / 60_000;
  const first = Math.min(...made().map((name) => Number(name.split('.')[1])));
  const minutes = Array.from({ length: last - first + 1 }, (_, index) => first + index);
  expect(first).toBeLessThan(last);
  expect(made().map((name) => name.replace(/\.\d+$/, ''))).toEqual(
    lines.flatMap((line) => minutes.map((minute) => `${line}.${minute}`)),
  );
  const contentOf = (start: string): string =>
    readFileSync(join(records, made().find((name) => name.startsWith(start)) ?? ''), 'utf8')
      // The agent adds the folder of its own tools to the end of PATH.
      .replace(/^(PATH=.*):[^:]+\/tools\/bin$/m, '$1');
  for (const line of lines) expect(contentOf(`${line}.${last}`)).toBe(contentOf(`${line}.${first}`));
});
