import { readFile } from 'node:fs/promises';
import type { Server } from 'node:http';
import { dirname, join } from 'node:path';
import { getRequestListener } from '@hono/node-server';
import { ADDRESS_FILE, type HubAddress, isLoopback } from '../shared/hub-address.ts';
import { LINK_PATH } from '../shared/link/handshake.ts';
import { HOUR, SECOND } from '../shared/units.ts';
import { certificateNames, hostOf } from './addresses.ts';
import { createApp } from './app.ts';
import { DATABASE_FILE, loadAdminToken, lockDataFolder, writePrivateFile } from './data-folder.ts';
import { migrate } from './db/migrate.ts';
import { openSqlite } from './db/sqlite.ts';
import { Installer } from './fleet/installer.ts';
import { findServer } from './fleet/servers.ts';
import { Proxies, withoutBasePath } from './http/client.ts';
import { Sockets } from './http/sockets.ts';
import { type ListenerOptions, listen } from './listener.ts';
import { enrolLocalAgent, LocalAgent } from './local-agent.ts';
import { createLog } from './log.ts';
import { FileBlobs } from './runs/output/blobs.ts';
import { KeyFile } from './secrets/key-file.ts';
import { createServices, type ServiceSettings } from './services.ts';
import { WebBundle } from './site/bundle.ts';
import { CertificateStore } from './tls/certificate-store.ts';
import { Certificates } from './tls/certificates.ts';

export { resetPassword } from './identity/reset-password.ts';

/** How long requests that are under way may take to finish when the hub stops. */
const SHUTDOWN_GRACE_MS = 5 * SECOND;
const LOCAL_AGENT_WAIT_MS = 10 * SECOND;
const RENEW_EVERY_MS = 12 * HOUR;

export interface HubOptions extends ListenerOptions, ServiceSettings {
  dataDir: string;
  keyFile?: string | undefined;
  /** The agent's bundle: served to new servers, and run for this one. The web app is beside it. */
  agentBundle: string;
  withAgent: boolean;
  logLevel: string;
  trustProxy: string[];
}

export interface Hub {
  publicAddress: HubAddress;
  /** The name of the server that is this machine, if it has come online. */
  localServer: string | undefined;
  /** While there is no admin: the link that makes one. */
  setupUrl: string | undefined;
  stop(): Promise<void>;
}

/** Wires the hub to Node: its data folder, its port and its local agent. */
export async function startHub(options: HubOptions): Promise<Hub> {
  const { dataDir } = options;
  checkDevAuth(options);
  const proxies = new Proxies(options.trustProxy);
  const log = createLog(options.logLevel);
  const lock = await lockDataFolder(dataDir);
  const db = openSqlite(join(dataDir, DATABASE_FILE));
  await migrate(db);
  const keyFile = await KeyFile.load(options.keyFile ?? join(dataDir, 'encryption-key'), db);
  const adminToken = await loadAdminToken(dataDir);
  const installer = new Installer(await readFile(options.agentBundle));
  const store = new CertificateStore(db, keyFile.box);

  const { server, tls, localAddress, publicAddress } = await listen(options, store);
  const blobs = new FileBlobs(join(dataDir, 'output'));
  const services = createServices(
    { db, blobs, keyFile, log, adminToken, publicAddress, authority: tls?.ca },
    options,
  );
  const certificates = new Certificates(store, tls, () =>
    certificateNames(options.listen, publicAddress.url),
  );
  const web = new WebBundle(join(dirname(options.agentBundle), 'web.json'));
  const app = createApp({ ...services, installer, certificates, proxies, web });
  // No request is answered before the local server exists, so that the very first run can name it.
  const agentDir = join(dataDir, 'agent');
  const prepared = (async () => {
    await writePrivateFile(join(dataDir, ADDRESS_FILE), `${JSON.stringify(localAddress, null, 2)}\n`);
    if (publicAddress.ca) await writePrivateFile(join(dataDir, 'ca.pem'), publicAddress.ca);
    return options.withAgent ? enrolLocalAgent(agentDir, localAddress, db, services.enrolment) : undefined;
  })();
  server.on(
    'request',
    getRequestListener((request, { incoming }) =>
      prepared.then(() => app.fetch(request, { peer: incoming.socket.remoteAddress })),
    ),
  );
  const publicUrl = new URL(publicAddress.url);
  const sockets = new Sockets((request, env) => prepared.then(() => app.fetch(request, env)));
  server.on('upgrade', (request, socket, head) => {
    if (withoutBasePath(request.url ?? '', publicUrl) !== LINK_PATH)
      return sockets.onUpgrade(request, socket, head);
    request.url = LINK_PATH;
    const from = proxies.addressOf(request.socket.remoteAddress, (name) => request.headers[name]?.toString());
    services.linkDoor.onUpgrade(request, socket, head, from);
  });

  const localId = await prepared;
  services.scheduler.start();
  const agent = localId && new LocalAgent(options.agentBundle, agentDir, log.child({ agent: 'local' }));
  const isLocalOnline = localId && (await services.presence.waitUntilOnline(localId, LOCAL_AGENT_WAIT_MS));
  // Neither is a reason not to start, on a full disk for one.
  const warn = (error: unknown): undefined =>
    void log.error({ err: error }, 'could not renew a certificate or the set-up link');
  const setupToken = await services.signIn.newSetupToken().catch(warn);
  const renewals = setInterval(() => certificates.renewDue().catch(warn), RENEW_EVERY_MS);
  if (tls) await certificates.renewDue().catch(warn);
  log.info({ url: publicAddress.url, dataDir }, 'hub started');

  return {
    publicAddress,
    localServer: (isLocalOnline && (await findServer(db, localId))?.name) || undefined,
    setupUrl: setupToken && `${publicAddress.url}/setup#${setupToken}`,
    async stop() {
      log.info('hub stopping; running tasks carry on');
      clearInterval(renewals);
      await services.scheduler.close();
      const closed = closeGently(server);
      services.watchers.close();
      sockets.close();
      if (agent) await agent.stop();
      services.linkDoor.close();
      await closed;
      await services.close();
      await db.destroy();
      lock.release();
    },
  };
}

function checkDevAuth({ devAuth, listen: { host }, publicUrl, trustProxy }: HubOptions): void {
  const isExposed =
    !isLoopback(host) || (publicUrl && !isLoopback(hostOf(publicUrl))) || trustProxy.length > 0;
  if (devAuth && isExposed) {
    throw new Error(
      '--dev-auth makes anyone who reaches the hub an admin, so it works only on loopback, with no proxy.',
    );
  }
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
