import { readFile } from 'node:fs/promises';
import type { Server } from 'node:http';
import { join } from 'node:path';
import { getRequestListener } from '@hono/node-server';
import { ADDRESS_FILE, type HubAddress } from '../shared/hub-address.ts';
import { SECOND } from '../shared/units.ts';
import { createApp } from './app.ts';
import { loadAdminToken, loadSecretBox, lockDataFolder, writePrivateFile } from './data-folder.ts';
import { migrate } from './db/migrate.ts';
import { openSqlite } from './db/sqlite.ts';
import { Installer } from './fleet/installer.ts';
import { type ListenerOptions, listen } from './listener.ts';
import { enrolLocalAgent, LocalAgent } from './local-agent.ts';
import { createLog } from './log.ts';
import { FileBlobs } from './runs/output/blobs.ts';
import type { RetentionPolicy } from './runs/retention.ts';
import { createServices } from './services.ts';

/** How long requests that are under way may take to finish when the hub stops. */
const SHUTDOWN_GRACE_MS = 5 * SECOND;
const LOCAL_AGENT_WAIT_MS = 10 * SECOND;

export interface HubOptions extends ListenerOptions {
  dataDir: string;
  /** The agent's bundle: served to new servers, and run for this one. */
  agentBundle: string;
  withAgent: boolean;
  logLevel: string;
  lostAfterMs: number;
  retention: RetentionPolicy;
}

export interface Hub {
  publicAddress: HubAddress;
  /** The name of the server that is this machine, if it has come online. */
  localServer: string | undefined;
  stop(): Promise<void>;
}

/** Wires the hub to Node: its data folder, its port and its local agent. */
export async function startHub(options: HubOptions): Promise<Hub> {
  const { dataDir } = options;
  const log = createLog(options.logLevel);
  const lock = await lockDataFolder(dataDir);
  const db = openSqlite(join(dataDir, 'drover.db'));
  await migrate(db);
  const box = await loadSecretBox(dataDir, db);
  const adminToken = await loadAdminToken(dataDir);
  const installer = new Installer(await readFile(options.agentBundle));

  const { server, localAddress, publicAddress } = await listen(options, db, box, log);
  const services = createServices({
    ...options,
    db,
    box,
    log,
    blobs: new FileBlobs(join(dataDir, 'output')),
  });
  const app = createApp({ ...services, adminToken, installer, publicAddress: () => publicAddress });
  // No request is answered before the local server exists, so that the very first run can name it.
  const agentDir = join(dataDir, 'agent');
  const prepared = (async () => {
    await writePrivateFile(join(dataDir, ADDRESS_FILE), `${JSON.stringify(localAddress, null, 2)}\n`);
    if (publicAddress.ca) await writePrivateFile(join(dataDir, 'ca.pem'), publicAddress.ca);
    return options.withAgent ? enrolLocalAgent(agentDir, localAddress, db, services.enrolment) : undefined;
  })();
  server.on(
    'request',
    getRequestListener((request) => prepared.then(() => app.fetch(request))),
  );
  server.on('upgrade', (request, socket, head) => services.linkDoor.onUpgrade(request, socket, head));

  const localId = await prepared;
  const agent = localId && new LocalAgent(options.agentBundle, agentDir, log.child({ agent: 'local' }));
  const isLocalOnline = localId && (await services.presence.waitUntilOnline(localId, LOCAL_AGENT_WAIT_MS));
  log.info({ url: publicAddress.url, dataDir }, 'hub started');

  return {
    publicAddress,
    localServer: isLocalOnline ? (await services.servers.get(localId)).name : undefined,
    async stop() {
      log.info('hub stopping; running tasks carry on');
      const closed = closeGently(server);
      services.watchers.close();
      if (agent) await agent.stop();
      services.linkDoor.close();
      await closed;
      await services.close();
      await db.destroy();
      lock.release();
    },
  };
}

async function closeGently(server: Server): Promise<void> {
  const closeIdle = setInterval(() => server.closeIdleConnections(), 20);
  await new Promise((resolve) => {
    server.close(resolve);
    setTimeout(resolve, SHUTDOWN_GRACE_MS).unref();
  });
  clearInterval(closeIdle);
  server.closeAllConnections();
}
