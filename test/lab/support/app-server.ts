import { appendFileSync, mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Host } from '../../../agent/hosts/host.ts';
import { localHost } from '../../../agent/hosts/local-host.ts';
import { shellQuote } from '../../../shared/shell-quote.ts';
import type { Agent } from '../../support/fleet.ts';
import type { Finished } from '../../support/process.ts';
import type { Lab } from './lab.ts';
import { Pebble } from './pebble.ts';
import { attachEngine, COMPOSE_2, type ServerEngine, startEngine } from './server-engine.ts';
import { differences, type Snapshot, takeSnapshot } from './server-snapshot.ts';
import { makeKey } from './sshd.ts';
import { system } from './system.ts';
import { type Answer, exchange, knock, type Visit, visit } from './visitor.ts';
import type { WholeServer } from './whole-server.ts';

export { WEB_APP } from './web-app.ts';

/** On the server. It verifies pebble's own HTTPS. */
export const ACME_CA_BUNDLE = '/etc/ssl/pebble.pem';

const COMPOSE_PLUGIN = '/usr/libexec/docker/cli-plugins/docker-compose';

export interface AppServerOptions {
  /** An engine, the `docker` command, and a registry with `WEB_APP`. */
  docker?: boolean;
  /** A CA of its own, or that of another server. */
  acme?: boolean | Pebble;
}

/** A whole server with nginx and sshd running, ufw inactive, certbot, and an apt repository that offers htop. */
export class AppServer {
  private constructor(
    private readonly lab: Lab,
    readonly machine: WholeServer,
    private readonly parts: { engine?: ServerEngine; pebble?: Pebble },
  ) {}

  static async start(lab: Lab, { docker = false, acme = false }: AppServerOptions = {}): Promise<AppServer> {
    const machine = await lab.createServer();
    const engine = docker ? attachEngine(lab, machine) : undefined;
    await system('systemctl', `--root=${machine.root}`, 'enable', 'nginx', 'ssh', 'ufw', 'certbot.timer');
    // The timer is active, as on a real server, but only a test starts a renewal.
    machine.writeFile(
      '/usr/lib/systemd/system/certbot.timer.d/lab.conf',
      '[Timer]\nOnCalendar=\nOnCalendar=2199-01-01\n',
    );
    const [pebble] = await Promise.all([
      acme === true ? Pebble.start(lab) : acme || undefined,
      machine.boot(),
      engine && startEngine(lab, machine, engine),
    ]);

    const server = new AppServer(lab, machine, { engine, pebble });
    // Even a certbot that is told of no CA stays in the lab.
    server.append(
      '/etc/letsencrypt/cli.ini',
      `\nserver = ${pebble?.directory ?? 'https://127.0.0.1:14000/dir'}\n`,
    );
    if (pebble) machine.writeFile(ACME_CA_BUNDLE, pebble.certificate);
    if (engine) await machine.sh('systemctl start docker');
    return server;
  }

  get address(): string {
    return this.machine.host.address;
  }

  get engine(): ServerEngine {
    if (!this.parts.engine) throw new Error('Start the server with { docker: true }.');
    return this.parts.engine;
  }

  get pebble(): Pebble {
    if (!this.parts.pebble) throw new Error('Start the server with { acme: true }.');
    return this.parts.pebble;
  }

  /** For the agent's code, run in the test's process. It works as root. */
  readonly host: Host = {
    isLocal: false,
    spawn: (script, signal) => {
      const command = [...this.machine.prefix, 'LC_ALL=C.UTF-8', 'sh', '-c', script];
      return localHost.spawn(`exec ${command.map(shellQuote).join(' ')}`, signal);
    },
    connect: async (path, signal) => {
      // From outside, a link with an absolute target would lead out of the server.
      const real = await this.sh(`realpath --canonicalize-missing ${shellQuote(path)}`);
      return localHost.connect(this.machine.liveRoot + real.trim(), signal);
    },
  };

  sh(script: string): Promise<string> {
    return this.machine.sh(script);
  }

  attempt(script: string): Promise<Finished> {
    return this.machine.attempt(script);
  }

  writeFile(path: string, content: string): void {
    this.machine.writeFile(path, content);
  }

  /** Debian's `docker-compose` is version 1, and always there. Version 2 adds `docker compose`. */
  useCompose(version: 1 | 2): void {
    const plugin = join(this.machine.root, COMPOSE_PLUGIN);
    mkdirSync(dirname(plugin), { recursive: true });
    rmSync(plugin, { force: true });
    if (version === 2) symlinkSync(COMPOSE_2, plugin);
  }

  /** Makes the name lead to this server, for itself and for the CA. */
  async addDomain(name: string): Promise<void> {
    this.append('/etc/hosts', `${this.address} ${name}\n`);
    await this.parts.pebble?.addDomain(name, this.address);
  }

  /** The server trusts pebble and what it issues, as a real one does Let's Encrypt. */
  trustAcme(): void {
    this.append('/etc/ssl/certs/ca-certificates.crt', this.pebble.certificate + this.pebble.root);
  }

  /** By the pasted line, as a service. */
  joinAsAgent(name: string, flags = ''): Promise<void> {
    return this.lab.enrol(this.machine, name, flags);
  }

  /** Resolves to the agent that reaches it, `NAME-relay`, which is on the hub's host and has no engine. */
  async joinOverSsh(name: string, settings: object = {}): Promise<Agent> {
    const relay = await this.lab.addAgent(`${name}-relay`, { prefix: this.lab.hubHost.prefix });
    const keyPath = join(this.lab.dir, `key-${name}`);
    const privateKey = makeKey(keyPath);
    this.append('/root/.ssh/authorized_keys', readFileSync(`${keyPath}.pub`, 'utf8'));
    const fingerprint = (await this.sh('ssh-keygen -lf /etc/ssh/ssh_host_ed25519_key.pub')).split(' ')[1];
    const body = { name, via: relay.name, host: this.address, privateKey, fingerprint, ...settings };
    await this.lab.api('/servers', { method: 'POST', body });
    await this.lab.untilStatus(name, 'online');
    return relay;
  }

  /** From outside, and so through ufw. Only pebble's root is trusted, unless `ca` says otherwise. */
  visit(url: string, options: Visit = {}): Promise<Answer> {
    return visit(this.address, url, { ca: this.parts.pebble?.root, ...options });
  }

  /** The same for one WebSocket message and its answer. */
  exchange(url: string, message: string, options: Visit = {}): Promise<string> {
    return exchange(this.address, url, message, { ca: this.parts.pebble?.root, ...options });
  }

  knock(port: number): ReturnType<typeof knock> {
    return knock(this.address, port);
  }

  /** `ignore` is for paths. */
  snapshot(ignore?: RegExp): Promise<Snapshot> {
    return takeSnapshot(this.machine, this.parts.engine, ignore);
  }

  /** With the `ignore` of that snapshot. */
  async changesSince(before: Snapshot, ignore?: RegExp): Promise<string[]> {
    return differences(before, await this.snapshot(ignore));
  }

  /** Its containers and its firewall's rules go down with it. */
  async reboot(): Promise<void> {
    const { engine } = this.parts;
    await this.machine.shutDown();
    await engine?.stop();
    await system(...this.machine.host.prefix, 'nft', 'flush ruleset');
    await engine?.start();
    await this.machine.boot();
  }

  private append(path: string, text: string): void {
    mkdirSync(dirname(join(this.machine.root, path)), { recursive: true });
    appendFileSync(join(this.machine.root, path), text);
  }
}
