import { chmodSync, copyFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { offerWheel } from '../support/wheel.ts';
import { sharedLab } from './support/fixtures.ts';

/** This machine's own Python, with an empty /var/lib, and nothing runnable under /tmp and /run but the folder $0. */
const HARDENED = `mount --bind "$0" "$0" && mount -t tmpfs -o noexec lab /tmp && mount -o remount,bind,noexec /run &&
  mount -t tmpfs -o mode=755 lab /var/lib && umask 077 && exec "$@"`;

const lab = sharedLab(async (lab) => {
  const [{ prefix }] = await Promise.all([lab.network.addHost(), lab.startHub()]);
  chmodSync(lab.dir, 0o755);
  // The checkout may be under /tmp, so the bundle is taken along.
  const bundle = join(lab.dir, 'drover-agent.cjs');
  copyFileSync('dist/drover-agent.cjs', bundle);
  await lab.addAgent('web-1', {
    bundle,
    prefix: [...prefix, 'unshare', '--mount', 'sh', '-c', HARDENED, lab.dir],
  });
});

async function run(job) {
  await lab.apply({ name: 'job', ...job });
  const ended = await lab.run({ job: job.name ?? 'job' });
  const [stdout, stderr] = await Promise.all(
    ['stdout', 'stderr'].map((stream) => lab.output(ended, { stream })),
  );
  return { ...ended.tasks[0], stdout, stderr };
}

describe.for(['nobody', 'root'])('as %s, where /tmp and /run are noexec', (user) => {
  test('a Python job builds its environment and uses the module', async () => {
    const env = offerWheel(join(lab.dir, 'wheels'), '1.0');
    const script = `
import drover, greeter, pathlib, sys
drover.set_output("owner", pathlib.Path(greeter.__file__).owner())
drover.set_output("input", input())`;

    const task = await run({
      user,
      script,
      env,
      stdin: 'in',
      language: 'python',
      python: { dependencies: ['greeter'] },
    });

    expect(task).toMatchObject({ status: 'completed', outputs: { owner: user, input: 'in' } });
  });

  test.for([
    { language: 'node', script: "import os from 'node:os'; console.log(os.userInfo().username)" },
    { language: 'executable', script: '#!/bin/sh -e\nid -un' },
    { language: 'bash', script: 'drover-task output who "$(id -un)"; cat "$DROVER_OUTPUTS/who"; echo' },
  ])('a job in $language runs', async (job) => {
    expect((await run({ user, ...job })).stdout).toBe(`${user}\n`);
  });

  test('a binary is fetched over TLS, and runs', async () => {
    mkdirSync(join(lab.hubDir, 'scripts'), { recursive: true });
    copyFileSync('/usr/bin/whoami', join(lab.hubDir, 'scripts', 'whoami'));

    expect((await run({ user, file: 'whoami' })).stdout).toBe(`${user}\n`);
  });
});

test('uv builds the environment where there is one, once, and again for other dependencies', async () => {
  const uvFolder = join(lab.dir, 'uv');
  mkdirSync(uvFolder);
  copyFileSync(join(process.env.LAB_UV, 'uv'), join(uvFolder, 'uv'));
  offerWheel(join(lab.dir, 'wheels'), '1.0');
  const env = { ...offerWheel(join(lab.dir, 'wheels'), '2.0'), PATH: `${uvFolder}:/usr/bin:/bin` };
  const script = 'import greeter; print(greeter.VERSION)';
  const withUv = (wanted) =>
    run({ name: 'uv', user: 'nobody', language: 'python', script, env, python: { dependencies: [wanted] } });

  const tasks = [await withUv('greeter==1.0'), await withUv('greeter==1.0'), await withUv('greeter==2.0')];

  expect(tasks.map(({ stdout }) => stdout)).toEqual(['1.0\n', '1.0\n', '2.0\n']);
  expect(tasks.map(({ stderr }) => stderr.includes('Installed 1 package'))).toEqual([true, false, true]);
});

test('a user can change nothing that another runs', async () => {
  const script = `
    area=$(cd "$DROVER_ARTIFACTS/../../.." && pwd)
    for path in "$area"/{.,..,tasks,python,tools,tools/bin,tools/modules} "$area"/tools/{bin,modules}/*; do
      [ -e "$path" ] && [ ! -w "$path" ] || echo "$path"
    done`;

  expect(await run({ user: 'nobody', script })).toMatchObject({ status: 'completed', stdout: '' });
});

test('without the venv package, only a job with dependencies fails, and it says what to install', async () => {
  const hide = 'mount -t tmpfs lab "$(/usr/bin/python3 -c "import ensurepip; print(*ensurepip.__path__)")"';
  expect((await lab.run({ command: hide })).status).toBe('completed');
  const job = { language: 'python', script: 'print(1)' };

  expect((await run(job)).stdout).toBe('1\n');
  expect((await run({ ...job, python: { dependencies: ['other'] } })).reason).toMatch(
    /Install the package python3\.\d+-venv/,
  );
});
