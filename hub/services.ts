import type { Logger } from 'pino';
import type { HubAddress } from '../shared/hub-address.ts';
import { budgetGate, PromptSupply } from './ai/accounting/dispatch.ts';
import { keepAccounts } from './ai/accounting/keep-accounts.ts';
import { createCloudIdentity } from './ai/identity/services.ts';
import { createProfiles } from './ai/profiles/services.ts';
import { adHocPrompts } from './ai/prompts/ad-hoc.ts';
import { guardFollowUps } from './ai/work/follow-up-guard.ts';
import { createWork } from './ai/work/services.ts';
import { createAlerts } from './alerts/alerts.ts';
import { Catalog } from './catalog/catalog.ts';
import { Engines } from './containers/engines.ts';
import { createContainers } from './containers/services.ts';
import type { Db } from './db/schema.ts';
import { createEnvironments } from './environments/services.ts';
import { AgentSecrets } from './fleet/agent-secrets.ts';
import { Enrolment } from './fleet/enrolment.ts';
import { keepGpuLabels } from './fleet/gpu-labels.ts';
import { LinkDoor } from './fleet/link-door.ts';
import { Presence } from './fleet/presence.ts';
import { Servers } from './fleet/servers.ts';
import { createIdentity, type IdentitySettings } from './identity/services.ts';
import { RegistryLogins } from './images/registry-supply.ts';
import { createImages } from './images/services.ts';
import { AppOrders } from './installs/order-supply.ts';
import { PasswordStore } from './installs/passwords.ts';
import { createInstalls } from './installs/services.ts';
import { savedJobs } from './jobs/orders.ts';
import { createJobs, type JobSettings } from './jobs/services.ts';
import { Changes } from './live/changes.ts';
import { Metrics } from './metrics/metrics.ts';
import { Projects } from './projects/projects.ts';
import { Remote } from './remote/remote.ts';
import { RunCommands } from './runs/commands.ts';
import { Engine } from './runs/engine.ts';
import { History } from './runs/history.ts';
import type { Blobs } from './runs/output/blobs.ts';
import { Feeds } from './runs/output/feeds.ts';
import { StoredOutput } from './runs/output/stored-output.ts';
import { Retention, type RetentionPolicy } from './runs/retention.ts';
import { Starter } from './runs/starter.ts';
import type { KeyFile } from './secrets/key-file.ts';
import { OutsideStores, type StoreSettings } from './secrets/outside-stores.ts';
import { Secrets } from './secrets/secrets.ts';
import { Supply } from './secrets/supply.ts';
import { createSsh } from './ssh/services.ts';
import { createWorkloads } from './workloads/services.ts';

export interface ServiceSettings extends IdentitySettings, JobSettings {
  lostAfterMs: number;
  retention: RetentionPolicy;
  stores: StoreSettings;
}

export interface Foundations {
  db: Db;
  blobs: Blobs;
  keyFile: KeyFile;
  log: Logger;
  adminToken: string;
  /** Where other machines find this hub. */
  publicAddress: HubAddress;
  /** The certificate of the hub's own authority, while it serves TLS. */
  authority: string | undefined;
}

export type Services = ReturnType<typeof createServices>;

/** Builds the hub's features on its storage. */
export function createServices(foundations: Foundations, settings: ServiceSettings) {
  const { db, blobs, keyFile, log, adminToken, publicAddress, authority } = foundations;
  const { box } = keyFile;
  const presence = new Presence(db, log);
  keepGpuLabels(db, presence, log);
  const changes = new Changes();
  for (const event of ['connected', 'disconnected', 'reconfigured', 'changed'] as const)
    presence.on(event, () => changes.announce('servers'));
  const agentSecrets = new AgentSecrets(db, box);
  const enrolment = new Enrolment(db, agentSecrets);
  const checkJoinToken = (token: string): Promise<{ id: string }> => enrolment.checkToken(token);
  const identity = createIdentity(
    { db, box, adminToken, hubUrl: publicAddress.url, checkJoinToken },
    settings,
  );

  const catalog = new Catalog(db);
  const stores = new OutsideStores(settings.stores);
  const supply = new Supply(db, box, stores);
  const passwords = new PasswordStore(box);
  const engine = new Engine({
    db,
    blobs,
    box,
    presence,
    supply,
    operationSupplies: [
      new AppOrders(db, passwords),
      new RegistryLogins(db, supply),
      new PromptSupply(db, publicAddress.url),
      guardFollowUps(db),
    ],
    gate: budgetGate,
    log,
    taskTokens: identity.taskTokens,
    lostAfterMs: settings.lostAfterMs,
    onRunsChanged: (project) => changes.announce('runs', project),
  });
  const { watchers, events, ledger } = engine;
  const secrets = new Secrets(db, box, stores);
  const ssh = createSsh({ db, box, presence, agentSecrets, enrolment, secrets, supply, ledger, log });
  const linkDoor = new LinkDoor({
    db,
    presence,
    secrets: agentSecrets,
    log,
    authority,
    limits: identity.limits,
    successors: ssh.handover,
  });
  const starter = new Starter(presence, supply, box, budgetGate);
  keepAccounts({ blobs, engine });
  const alerts = createAlerts({ db, blobs, box, events, changes, presence, log, hubUrl: publicAddress.url });
  const jobs = createJobs(
    { db, blobs, box, presence, engine, starter, alerts, log, hubUrl: publicAddress.url },
    settings,
  );
  const stored = new StoredOutput(db, blobs);
  const retention = new Retention(db, ledger, blobs, settings.retention);
  retention.start(log);
  const remote = new Remote({ db, presence, log, leases: identity.leases });
  const engines = new Engines({ db, presence, remote });
  const containers = createContainers({ db, engines, remote, changes, events, log, leases: identity.leases });
  const images = createImages({ db, presence, engines, events, ledger, starter, changes, log });
  const workloads = createWorkloads({ db, presence, engine, starter, changes, engines, log });
  const work = createWork({ db, presence, engine, starter, changes, log });
  const environments = createEnvironments({
    db,
    box,
    ledger,
    supply,
    presence,
    changes,
    log,
    hubUrl: publicAddress.url,
    ...workloads,
  });
  const metrics = new Metrics({ db, presence, log });

  return {
    ...foundations,
    ...identity,
    ...createCloudIdentity({ db, stores, starter }, settings.stores),
    ...jobs,
    ...createProfiles({ db, ledger, engines }),
    ...containers,
    ...workloads,
    ...createInstalls({ db, blobs, presence, engine, engines, starter, changes, catalog, passwords }),
    catalog,
    presence,
    changes,
    enrolment,
    linkDoor,
    watchers,
    stored,
    retention,
    ledger,
    events,
    alerts,
    remote,
    engines,
    environments,
    work,
    metrics,
    images,
    servers: new Servers(db, presence, agentSecrets, ssh.describe),
    projects: new Projects(db, retention),
    secrets,
    ssh,
    starter,
    commands: new RunCommands({ db, box, presence, engine, starter, jobs: savedJobs, prompts: adHocPrompts }),
    history: new History(db, presence, watchers),
    feeds: new Feeds(db, stored, presence, watchers),
    /** Stores what has been received, and lets the agents go. Their tasks carry on. */
    async close(): Promise<void> {
      ssh.reachers.close();
      linkDoor.close();
      await environments.close();
      await work.close();
      await remote.close();
      await metrics.close();
      await workloads.workloadSampler.close();
      await jobs.scheduler.close();
      await presence.close();
      await containers.containerActions.close();
      await images.upkeep.close();
      await retention.close();
      await engine.close();
      await alerts.close();
    },
  };
}
