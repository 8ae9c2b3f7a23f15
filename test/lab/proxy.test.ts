import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { HubClient } from '../../cli/client/hub-client.ts';
import { LINK_PATH } from '../../shared/link/handshake.ts';
import { until } from '../support/until.ts';
import { test } from './support/fixtures.ts';
import { HUB_PORT } from './support/lab.ts';
import { Nginx } from './support/nginx.ts';

test.concurrent.for([
  { how: 'plain HTTP', tls: false, path: '' },
  { how: 'private TLS, under a sub-path', tls: true, path: '/ops' },
])("agent and viewer outlast nginx's 60 s read timeout: $how", async (site, { lab, expect }) => {
  const [front, server] = await Promise.all([lab.bootServer(lab.hubHost), lab.bootServer()]);
  const nginx = await Nginx.start(front, site);
  const { url, ca } = nginx.address;
  const caFile = join(lab.dir, 'ca.pem');
  if (ca) writeFileSync(caFile, ca);
  const trust = ca ? ['--tls-ca', caFile] : ['--insecure-http'];
  await lab.startHub(['--listen', `127.0.0.1:${HUB_PORT}`, '--public-url', url, ...trust]);
  lab.client = new HubClient(nginx.address, lab.token);
  await lab.enrol(server, 'web-1');

  const env = { DROVER_URL: url, DROVER_TOKEN: lab.token, ...(ca && { DROVER_CA: caFile }) };
  const viewer = lab.spawnCli(['run', '--', 'echo a; sleep 150; echo b'], { env });

  await viewer.printed(/^a\n$/);
  expect(await viewer.finished).toMatchObject({ code: 0, stdout: 'a\nb\n', stderr: '' });
  // nginx logs a request when it ends, so a reconnection would show as a second, shorter one.
  await server.sh('systemctl stop drover-agent');
  for (const ending of ['/events', LINK_PATH]) {
    const durations = await until(async () => {
      const logged = await nginx.durations(ending);
      return logged.length > 0 && logged;
    });
    expect(durations, ending).toHaveLength(1);
    expect(durations[0], ending).toBeGreaterThan(140);
  }
});
