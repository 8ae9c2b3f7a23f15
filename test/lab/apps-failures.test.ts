/** Installs that fail, on a server that is reached over SSH and has a site and rules of its owner's. */
import { describe, expect, onTestFinished, test } from 'vitest';
import { STEPS, type StepName } from '../../shared/catalog/steps.ts';
import { addWebTemplate, set, settled, tracesSince, type WebTemplate } from './support/app-installs.ts';
import { AppServer } from './support/app-server.ts';
import { sharedLab } from './support/fixtures.ts';
import { succeeded } from './support/system.ts';

const OWN_SITE = 'server { listen 80; server_name own.example.test; return 200 mine; }\n';

let server: AppServer;

const lab = sharedLab(async (lab) => {
  [server] = await Promise.all([AppServer.start(lab, { docker: true, acme: true }), lab.startHub()]);
  server.trustAcme();
  server.useCompose(2);
  server.writeFile('/etc/nginx/sites-enabled/own', OWN_SITE);
  await Promise.all([
    server.joinOverSsh('web-1'),
    server.sh('ufw allow 22/tcp && ufw allow 80/tcp && ufw --force enable && systemctl reload nginx'),
  ]);
});

function install(name: string, settings: object, ...flags: string[]) {
  return lab.drover(
    'install',
    name,
    '--on',
    'web-1',
    ...set({ domain: `${name}.example.test`, tls: 'self-signed', ...settings }),
    ...flags,
  );
}

async function runUntilTheEnd(script: string, undo: string): Promise<void> {
  await server.sh(script);
  onTestFinished(async () => void (await server.sh(undo)));
}

function holdPort(port: number): Promise<void> {
  const start = `systemd-run --unit=holder python3 -m http.server ${port} --directory /srv`;
  return runUntilTheEnd(
    `${start}; until ss -Hltn | grep -q ':${port} '; do sleep 0.05; done`,
    'systemctl stop holder',
  );
}

interface Fault {
  template?: Partial<WebTemplate>;
  settings?: object;
  prepare?(): Promise<void>;
  cause: RegExp;
}

const FAULTS: Record<StepName, Fault> = {
  preflight: { template: { method: { requires: ['frobnicate', 'twiddle'] } }, cause: /frobnicate.*twiddle/s },
  port: { prepare: () => holdPort(3000), cause: /3000.*python3/ },
  install: { template: { method: { setup: 'echo no database >&2; exit 3' } }, cause: /no database/ },
  // The first rule is made, and the second refused.
  firewall: {
    template: { fields: { publicPorts: [{ port: 2222 }] } },
    prepare: () =>
      runUntilTheEnd(
        `install /dev/stdin /usr/local/sbin/ufw <<'END'
#!/bin/sh
case "$*" in *delete*) ;; *allow*2222*) echo 'ERROR: no room' >&2; exit 1 ;; esac
exec /usr/sbin/ufw "$@"
END`,
        'rm /usr/local/sbin/ufw',
      ),
    cause: /no room/,
  },
  site: { template: { proxy: { directives: 'frobnicate on;' } }, cause: /unknown directive "frobnicate"/ },
  certificate: { settings: { tls: 'letsencrypt' }, cause: /at-certificate\.example\.test/ },
  // It passes `nginx -t`, but the running nginx cannot take the port.
  reload: {
    template: { proxy: { directives: 'listen 8099;' } },
    prepare: () => holdPort(8099),
    cause: /8099/,
  },
  unit: {
    prepare: () =>
      runUntilTheEnd(
        `mkdir /run/systemd/system/drover-app-at-unit.service.d
        printf '[Service]\\nExecStartPre=/bin/false\\n' >/run/systemd/system/drover-app-at-unit.service.d/fail.conf`,
        'rm -r /run/systemd/system/drover-app-at-unit.service.d',
      ),
    cause: /drover-app-at-unit/,
  },
  health: { template: { version: 'unhealthy' }, cause: /503/ },
};

test.for(STEPS)('a failure at the step "%s" leaves files, units and rules as they were', async (step) => {
  const { template, settings = {}, prepare, cause } = FAULTS[step];
  const name = `at-${step}`;
  await Promise.all([addWebTemplate(lab, { id: name, ...template }), prepare?.()]);
  const before = await server.snapshot();

  const { code, stdout, stderr } = await install(name, settings);
  const { last } = await settled(lab, name);
  expect({ code, ...last }, stdout + stderr).toMatchObject({
    code: 1,
    rolledBack: true,
    reason: expect.stringMatching(cause),
  });
  expect(stdout + stderr).toMatch(new RegExp(`\\[${STEPS.indexOf(step) + 1}/9\\] ✗`));

  // A volume may hold data from the moment that the app has run, and certbot keeps its account.
  const kept = step === 'certificate' ? /^\+ (volumes|files \S+\/letsencrypt)/ : /^\+ volumes/;
  expect(await tracesSince(server, before, kept)).toEqual([]);
  expect((await server.visit('http://own.example.test')).text).toBe('mine');
  expect(await server.sh("ss -Hltn 'sport = 443'")).toBe('');
  // A task's own folder goes once the hub has its result.
  await expect.poll(() => server.sh('ls /root/.drover/ssh/*/tasks')).toBe('');
});

describe('beside an app that works', () => {
  const valueOfA = async () => (await server.visit('https://a.example.test/value')).text;

  test('which has come over SSH, with a verified chain and WebSockets', async () => {
    await Promise.all([addWebTemplate(lab, { id: 'a' }), server.addDomain('a.example.test')]);
    await succeeded(install('a', { tls: 'letsencrypt' }));
    await server.visit('https://a.example.test/value', { method: 'PUT', body: 'of A' });
    expect(await valueOfA()).toBe('of A');
    expect(await server.exchange('wss://a.example.test', 'hi')).toBe('hi');
  });

  test('a site that fails nginx -t is rolled back, and the other still serves, also after a reboot', async () => {
    await addWebTemplate(lab, { id: 'b', proxy: { directives: 'frobnicate on;' } });
    expect((await install('b', { port: 3001 })).code).toBe(1);
    expect(await valueOfA()).toBe('of A');
    await server.reboot();
    await expect.poll(valueOfA).toBe('of A');
    await lab.untilStatus('web-1', 'online');
  });

  test('removing another with its volumes, while this one is stopped, takes none of its data or rules', async () => {
    await addWebTemplate(lab, { id: 'b' });
    await succeeded(install('b', { port: 3001 }));
    await server.sh('systemctl stop drover-app-a');
    expect(await server.engine.cli('ps', '--format', '{{.Ports}}')).not.toContain(':3000');
    await succeeded(lab.drover('uninstall', 'b', '--volumes', '--yes'));
    await server.sh('systemctl start drover-app-a');
    await expect.poll(valueOfA).toBe('of A');
  });
});
