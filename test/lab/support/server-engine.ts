import { chmodSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Whereabouts } from './engine-daemons.ts';
import { LabEngine } from './engines.ts';
import type { Lab } from './lab.ts';
import { publishWebApp, REGISTRY } from './web-app.ts';
import type { WholeServer } from './whole-server.ts';

export type ServerEngine = LabEngine<Whereabouts>;

export const COMPOSE_2 = '/usr/libexec/lab-compose';

/** The server's folders that containers can mount. Any other path is this machine's. */
const MOUNTABLE = ['/opt', '/srv'];

/** For the units that depend on Docker's. */
const UNIT = `[Service]
Type=oneshot
RemainAfterExit=yes
ExecStart=/bin/true
`;

/**
 * dockerd does not start inside a whole server. This one runs beside it, in its network, and the server has its socket
 * at the usual place. Call it before the server boots.
 */
export function attachEngine(lab: Lab, server: WholeServer): ServerEngine {
  const dir = mkdtempSync('/run/engine-');
  chmodSync(dir, 0o755);
  const mounts = MOUNTABLE.map((folder) => `mount --bind "$0${folder}" ${folder} && `).join('');
  const prefix = [...server.host.prefix, 'unshare', '--mount', 'sh', '-c', `${mounts}exec "$@"`, server.root];
  const engine = new LabEngine('docker', { address: server.host.address, prefix }, dir);
  lab.onClose(() => engine.close());

  server.bind(dir);
  server.bind('/usr/bin/docker');
  server.bind(join(process.env.LAB_COMPOSE as string, 'docker-compose'), COMPOSE_2);
  server.writeFile('/usr/lib/tmpfiles.d/docker.conf', `L /run/docker.sock - - - - ${engine.socket}\n`);
  server.writeFile('/usr/lib/systemd/system/docker.service', UNIT);
  return engine;
}

/** With a registry that holds the web app. */
export async function startEngine(lab: Lab, server: WholeServer, engine: ServerEngine): Promise<void> {
  const dir = join(dirname(engine.socket), 'registry');
  const settings = {
    version: '0.1',
    storage: { filesystem: { rootdirectory: dir } },
    http: { addr: REGISTRY },
  };
  mkdirSync(dir);
  writeFileSync(join(dir, 'config.yml'), JSON.stringify(settings));
  const registry = lab.spawn(['docker-registry', 'serve', join(dir, 'config.yml')], {
    prefix: server.host.prefix,
  });
  await Promise.all([engine.prepare(), registry.printed(/listening on/)]);
  await publishWebApp(engine);
}
