import { chmodSync, copyFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { LabEngine } from './engines.ts';
import { system } from './system.ts';

/** On the server's own loopback, so that images have the same names in every test. */
export const REGISTRY = '127.0.0.1:5999';

/**
 * A small web app. It answers `/health`, `/version`, `/headers`, `/env/NAME`, `/file/PATH` and `/value`, which a PUT
 * stores in the volume. It echoes WebSocket messages on any path. Its tags are `1`, `2` and `unhealthy`, whose
 * `/health` answers 503, as that of the others does when `UNHEALTHY` is set.
 */
export const WEB_APP = { image: `${REGISTRY}/lab/web`, port: 8080, volume: '/data', health: '/health' };

// A first process ignores the signals that it does not handle, and so would take ten seconds to stop.
const SERVE = `trap exit TERM; nc -ll -p ${WEB_APP.port} -e /bin/web-app & wait`;

/** Into the registry. The engine keeps none of them, and so has to pull. */
export async function publishWebApp(engine: Pick<LabEngine, 'cli' | 'socket'>): Promise<void> {
  const root = join(dirname(engine.socket), 'busybox');
  const archive = `${root}-web.tar`;
  copyFileSync(new URL('web-app.sh', import.meta.url), join(root, 'bin/web-app'));
  chmodSync(join(root, 'bin/web-app'), 0o755);
  await system('tar', '-cf', archive, '-C', root, '.');

  const names = [];
  for (const tag of ['1', '2', 'unhealthy']) {
    const changes = [`CMD ${JSON.stringify(['sh', '-c', SERVE])}`, 'ENV PATH=/bin', `ENV LAB_VERSION=${tag}`];
    names.push(`${WEB_APP.image}:${tag}`);
    await engine.cli(
      'import',
      ...changes.map((change) => `--change=${change}`),
      archive,
      `${WEB_APP.image}:${tag}`,
    );
  }
  await engine.cli('push', '--all-tags', WEB_APP.image);
  await engine.cli('rmi', ...names);
}
