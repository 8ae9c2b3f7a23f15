// The package method and preflight, with the real apt of a whole server.
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FAILED_CLEANLY } from '../../shared/catalog/operations.ts';
import { appOf, Provisioner } from '../support/provision.ts';
import { until } from '../support/until.ts';
import { AppServer } from './support/app-server.ts';
import { sharedLab } from './support/fixtures.ts';

const OWN_FOLDER = /^\/opt\/drover-apps$/;

/** Each one's fields, and its script. apt does not know them until it has refreshed its lists. */
const PACKAGES = {
  neighbour: ['Depends: libnl-3-200', ':'],
  failing: ['Depends: htop', 'exit 1'],
  slow: ['', 'touch /run/begun; until [ -e /run/go-on ]; do sleep 0.1; done; touch /run/ended'],
};

let server: AppServer;
let apps: Provisioner;
sharedLab(async (lab) => {
  server = await AppServer.start(lab);
  apps = new Provisioner(server.host);
  for (const [name, [fields, script]] of Object.entries(PACKAGES)) {
    const control = `Package: ${name}\nVersion: 1\nArchitecture: all\nMaintainer: lab\nDescription: test\n${fields}`;
    server.writeFile(`/usr/src/${name}/DEBIAN/control`, `${control.trim()}\n`);
    server.writeFile(`/usr/src/${name}/DEBIAN/postinst`, `#!/bin/sh\n${script}\n`);
  }
  await server.sh(`set -e; cd /usr/share/lab-packages
    for name in ${Object.keys(PACKAGES).join(' ')}; do
      chmod 755 /usr/src/$name/DEBIAN/postinst; dpkg-deb --build /usr/src/$name $name.deb
      { dpkg-deb --field $name.deb; echo "Filename: ./$name.deb"; echo "Size: $(stat -c %s $name.deb)"
        echo "SHA256: $(sha256sum <$name.deb | cut -c-64)"; echo; } >>Packages
    done`);
});

const withPackages = (name: string, ...apt: string[]) =>
  appOf({ methods: [{ id: 'a', type: 'package', packages: { brew: ['never'], apt } }] }, { name });
const succeeds = async (action) => {
  const { exitCode, reason, output } = await action;
  expect(exitCode, `${reason}\n${output}`).toBe(0);
  return action;
};
const addedPackages = async (before) =>
  (await server.changesSince(before)).flatMap((line) => /^\+ packages (\S+)/.exec(line)?.[1] ?? []);
const exists = async (path: string) => (await server.attempt(`test -e ${path}`)).code === 0;

test('a package goes with the last app that needs it, with what it pulled in, and never one that was there', async () => {
  const before = await server.snapshot(OWN_FOLDER);
  const [htop, neighbour] = [withPackages('htop', 'htop', 'curl'), withPackages('neighbour', 'neighbour')];
  await succeeds(apps.apply(htop));
  expect(await server.sh('htop --version')).toMatch(/^htop \d/);
  await succeeds(apps.apply(neighbour));
  await succeeds(apps.uninstall(htop));
  expect(await addedPackages(before)).toEqual(['libnl-3-200', 'neighbour']);
  await succeeds(apps.uninstall(neighbour));
  expect(await server.changesSince(before, OWN_FOLDER)).toEqual([]);
});

test('a package whose own script fails is taken away again', async () => {
  const before = await server.snapshot(OWN_FOLDER);
  const { exitCode, output } = await apps.apply(withPackages('failing', 'failing'));
  expect(output).toMatch(/post-installation script .* exit status 1/);
  expect(exitCode).toBe(FAILED_CLEANLY);
  expect(await server.changesSince(before, OWN_FOLDER)).toEqual([]);
});

test("it waits for someone else's apt, and leaves them what they install or ask for", async () => {
  const before = await server.snapshot(OWN_FOLDER);
  const theirs = server.sh('apt-get update && apt-get -y install slow');
  await until(() => exists('/run/begun'));
  const app = withPackages('htop', 'htop');
  const onOutput = (output: string) => {
    if (output.includes('Waiting for another program'))
      writeFileSync(`${server.machine.liveRoot}/run/go-on`, '');
  };
  await succeeds(apps.apply(app, { onOutput }));
  await theirs;
  await server.sh('apt-mark manual libnl-3-200');
  await succeeds(apps.uninstall(app));
  expect(await addedPackages(before)).toEqual(['libnl-3-200', 'slow']);
  await server.sh('dpkg --purge slow libnl-3-200; rm /run/begun /run/go-on /run/ended');
});

test('a cancel lets dpkg finish, and the rollback then removes the package', async () => {
  const before = await server.snapshot(OWN_FOLDER);
  const app = withPackages('slow', 'slow');
  const cancel = new AbortController();
  const applying = apps.apply(app, { signal: cancel.signal, changeId: 'cancelled' }).catch(() => {});
  await until(() => exists('/run/begun'));
  cancel.abort();
  await applying;
  expect(await server.sh('cat /proc/$(pgrep -x dpkg)/cgroup')).toMatch(/system.slice\/run-\w+.service/);
  await Promise.all([succeeds(apps.rollBack(app, 'cancelled')), server.sh('touch /run/go-on')]);
  expect(await exists('/run/ended')).toBe(true);
  expect(await server.changesSince(before, OWN_FOLDER)).toEqual([]);
});

test('preflight reports all that is missing, and on request installs and starts it for good', async () => {
  await server.sh(
    'systemctl disable --now nginx && dpkg --purge curl nginx-light nginx libnginx-mod-http-echo',
  );
  const needing = (...requires: string[]) =>
    appOf({ memory: '9999GB', methods: [{ id: 'a', type: 'script', script: ':', undo: ':', requires }] });
  const hopeless = needing('curl', 'nginx', 'sh', 'unheard-of');
  const { missing, steps } = await apps.plan(hopeless);
  expect(missing.map(({ what, packages }) => [what, ...packages])).toEqual([
    ['curl', 'curl'],
    ['nginx', 'nginx'],
    ['unheard-of'],
  ]);
  expect(steps[0].changes).toMatchObject([
    { kind: 'warning', summary: expect.stringContaining('of memory') },
  ]);
  expect((await apps.apply(hopeless, { installMissing: true })).reason).toMatch(/curl.*nginx.*unheard-of/);

  const app = needing('curl', 'nginx');
  expect(JSON.stringify(await apps.plan(app, { installMissing: true }))).toMatch(/apt-get .* install nginx/);
  expect(await exists('/usr/bin/curl')).toBe(false);
  await succeeds(apps.apply(app, { installMissing: true }));
  await succeeds(apps.uninstall(app));
  expect(await server.sh('curl -fsS http://127.0.0.1/')).toContain('nginx');
});
