import { chmodSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { HubClient } from '../../../cli/client/hub-client.ts';
import type { Run } from '../../../shared/api/runs.ts';
import { Fleet } from '../../support/fleet.ts';
import type { Finished } from '../../support/process.ts';
import { until } from '../../support/until.ts';
import { Disk } from './disk.ts';
import { type Host, Network } from './network.ts';
import { succeeded } from './system.ts';
import { WholeServer } from './whole-server.ts';

export const HUB_PORT = 8080;

/** A fleet whose hub and servers each have a network namespace of their own. */
export class Lab extends Fleet {
  network!: Network;
  hubHost!: Host;
  private readonly servers: WholeServer[] = [];
  private readonly disks: Disk[] = [];
  private readonly closers: (() => Promise<unknown>)[] = [];

  async open(): Promise<void> {
    this.port = HUB_PORT;
    this.network = await Network.create();
    this.hubHost = await this.network.addHost();
  }

  /** On every address of its host, and so with its own TLS, unless `args` say otherwise. */
  override async startHub(args: string[] = []): Promise<void> {
    const flags = ['--no-agent', '--listen', `0.0.0.0:${HUB_PORT}`, ...args];
    await super.startHub(flags, { prefix: this.hubHost.prefix });
    const url = `${args.includes('--insecure-http') ? 'http' : 'https'}://${this.hubHost.address}:${HUB_PORT}`;
    this.client = new HubClient({ url, ca: this.client.address.ca }, this.token);
  }

  /** The `drover` command, on the hub's host. */
  drover(...args: string[]): Promise<Finished> {
    return this.cli(args, { prefix: this.hubHost.prefix });
  }

  /** By `drover secrets set`, with the value on stdin. */
  async setSecret(name: string, value: string, ...flags: string[]): Promise<void> {
    const command = this.spawnCli(['secrets', 'set', name, ...flags], { prefix: this.hubHost.prefix });
    command.child.stdin?.end(value);
    await succeeded(command.finished);
  }

  /** What `drover servers token` prints. */
  async joinLine(): Promise<string> {
    return (await succeeded(this.drover('servers', 'token'))).trim();
  }

  /** Not yet booted. The paths of `signal` work inside it too, for every user. */
  async createServer(host?: Host): Promise<WholeServer> {
    const signals = join(this.dir, 'signals');
    mkdirSync(signals, { recursive: true });
    chmodSync(signals, 0o777);
    const place = host ?? (await this.network.addHost());
    const server = await WholeServer.create(place, join(this.dir, place.name), signals);
    this.servers.push(server);
    return server;
  }

  async bootServer(host?: Host): Promise<WholeServer> {
    const server = await this.createServer(host);
    await server.boot();
    return server;
  }

  /** Pastes a new line on it, with `flags` added at the end. */
  async enrol(server: WholeServer, name: string, flags = ''): Promise<void> {
    await server.sh(`${await this.joinLine()} --name ${name} ${flags}`);
    await this.untilStatus(name, 'online');
  }

  /** A hub, and one whole server that has joined it. */
  async startWithServer(name: string): Promise<WholeServer> {
    const [server] = await Promise.all([this.bootServer(), this.startHub()]);
    await this.enrol(server, name);
    return server;
  }

  /** It is beside the fleet's folder, which could not be deleted with a mount in it. */
  async mountDisk(): Promise<Disk> {
    const disk = await Disk.mount(`${this.dir}-disk-${this.disks.length}`);
    this.disks.push(disk);
    return disk;
  }

  /** A command that begins with `count` leaves a mark each time that it is executed. */
  executions(): { count: string; total(): number } {
    const { path } = this.signal('executions');
    return {
      count: `printf x >>${path}`,
      total: () => readFileSync(path, { flag: 'a+' }).length,
    };
  }

  async untilOutput(run: Run, ending: string): Promise<void> {
    await until(async () => (await this.output(run)).endsWith(ending));
  }

  /** For what the lab did not start itself. */
  onClose(closer: () => Promise<unknown>): void {
    this.closers.push(closer);
  }

  override async close(): Promise<void> {
    await Promise.all(this.closers.map((closer) => closer()));
    for (const server of this.servers) await server.close();
    await super.close();
    for (const disk of this.disks) await disk.unmount();
    await this.network.close();
  }
}
