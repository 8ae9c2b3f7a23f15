import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Logger } from 'pino';
import type { HubAddress } from '../shared/hub-address.ts';
import { CREDENTIALS_FILE, type Credentials, credentialsSchema } from '../shared/link/credentials.ts';
import { DEFAULT_PROJECT } from '../shared/rights.ts';
import { SECOND } from '../shared/units.ts';
import { readText, writePrivateFile } from './data-folder.ts';
import type { Db } from './db/schema.ts';
import type { Enrolment } from './fleet/enrolment.ts';
import { findServer } from './fleet/servers.ts';

export const LOCAL_SERVER = 'local';
const RESTART_DELAY_MS = SECOND;
const INHERITED = ['PATH', 'DOCKER_HOST', 'CONTAINER_HOST', 'KUBECONFIG', 'DROVER_APPS_DIR'];

/** Registers the hub's own machine, unless it is already, and points its agent at the hub's present address. */
export async function enrolLocalAgent(
  dataDir: string,
  hub: HubAddress,
  db: Db,
  enrolment: Enrolment,
): Promise<string> {
  const path = join(dataDir, CREDENTIALS_FILE);
  const save = (credentials: Omit<Credentials, 'hub'>): Promise<void> =>
    writePrivateFile(path, `${JSON.stringify({ ...credentials, hub }, null, 2)}\n`);

  const saved = parseCredentials(await readText(path));
  if (saved && (await findServer(db, saved.serverId))?.name) {
    await save(saved);
    return saved.serverId;
  }
  return db.transaction().execute(async (tx) => {
    // A server of this name whose credentials are gone can never connect again.
    await tx.updateTable('servers').set({ name: null }).where('name', '=', LOCAL_SERVER).execute();
    const registration = await enrolment.addServer(tx, LOCAL_SERVER, {
      projects: [DEFAULT_PROJECT],
      adminsOnly: true,
    });
    await save(registration);
    return registration.serverId;
  });
}

function parseCredentials(text: string | undefined): Credentials | undefined {
  try {
    return credentialsSchema.parse(JSON.parse(text ?? ''));
  } catch {
    return undefined;
  }
}

/** An ordinary agent, as a child process that is started again if it ends, and that ends with the hub. */
export class LocalAgent {
  private child: ChildProcess | undefined;
  private restart: NodeJS.Timeout | undefined;
  private isStopped = false;

  constructor(
    private readonly bundle: string,
    private readonly dataDir: string,
    private readonly log: Logger,
  ) {
    this.start();
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    clearTimeout(this.restart);
    if (!this.child) return;
    // The agent holds nothing that needs saving.
    this.child.kill('SIGKILL');
    await once(this.child, 'close');
  }

  private start(): void {
    const args = [this.bundle, 'agent', 'run', '--data', this.dataDir, '--exit-with-stdin'];
    const child = spawn(process.execPath, args, {
      env: Object.fromEntries(INHERITED.map((name) => [name, process.env[name]])),
      stdio: ['pipe', 'ignore', 'pipe'],
    });
    this.child = child;
    createInterface(child.stderr).on('line', (line) => this.log.info(line.replace(/^\S+Z /, '')));
    child.on('error', (error) => this.log.error({ err: error }, 'could not start the local agent'));
    child.on('close', () => {
      this.child = undefined;
      if (!this.isStopped) this.restart = setTimeout(() => this.start(), RESTART_DELAY_MS);
    });
  }
}
