import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Finished, Process } from '../../support/process.ts';
import { until } from '../../support/until.ts';
import type { Host } from './network.ts';
import { LAB_CGROUP, SERVER_IMAGE } from './settings.ts';
import { succeeded, system } from './system.ts';

/** A link, so that a test can take Node away. */
export const NODE_LINK = '/usr/local/bin/node';
export const NODE = '/opt/node';

const LOGIN = ['HOME=/root', 'PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin'];

/** Shows nspawn a machine with cgroup version 2 alone, as present-day servers are, whatever this one has. */
const IN_CGROUP = `echo $$ >"$0/cgroup.procs" &&
  mount --bind "$(stat --format=%m "$0")" /sys/fs/cgroup && exec "$@"`;

/** A booted Debian with real systemd. Its disk is a layer over the image, and lasts through its reboots. */
export class WholeServer {
  private container: Process | undefined;
  private initPid = 0;
  private boots = 0;
  private readonly binds: string[] = [];

  private constructor(
    readonly host: Host,
    /** Its disk, as seen from outside. */
    readonly root: string,
    private readonly sharedFolder: string,
  ) {}

  /** `sharedFolder` has the same path inside as outside. */
  static async create(host: Host, dir: string, sharedFolder: string): Promise<WholeServer> {
    for (const name of ['root', 'upper', 'work']) mkdirSync(join(dir, name), { recursive: true });
    const server = new WholeServer(host, join(dir, 'root'), sharedFolder);
    const layers = `lowerdir=${SERVER_IMAGE},upperdir=${dir}/upper,workdir=${dir}/work`;
    await system('mount', '-t', 'overlay', '-o', layers, 'lab', server.root);
    symlinkSync(NODE, join(server.root, NODE_LINK));
    return server;
  }

  /** Shows it a file or folder of this machine, read-only, from its next boot on. */
  bind(outside: string, inside = outside): void {
    this.binds.push(`--bind-ro=${outside}:${inside}:norbind`);
  }

  async boot(): Promise<void> {
    const cgroup = join(LAB_CGROUP, `${this.host.name}-boot-${++this.boots}`);
    mkdirSync(cgroup);
    this.initPid = 0;
    const nspawn = [
      'systemd-nspawn',
      `--directory=${this.root}`,
      `--machine=${this.host.name}`,
      `--network-namespace-path=${this.host.namespace}`,
      `--bind-ro=${process.execPath}:${NODE}`,
      `--bind=${this.sharedFolder}`,
      // For its firewall, which is in its own network.
      '--capability=CAP_NET_ADMIN',
      ...this.binds,
      ...['--boot', '--register=no', '--keep-unit', '--console=pipe'],
      ...['--resolv-conf=off', '--timezone=off', '--link-journal=no'],
    ];
    const env = { PATH: process.env.PATH, SYSTEMD_NSPAWN_UNIFIED_HIERARCHY: '1' };
    const container = new Process(nspawn, {
      env,
      prefix: ['unshare', '--mount', 'sh', '-c', IN_CGROUP, cgroup],
    });
    this.container = container;

    await until(async () => {
      if (!container.isRunning) return true;
      this.initPid = Number.parseInt(readFileSync(`${cgroup}/payload/init.scope/cgroup.procs`, 'utf8'), 10);
      return /running|degraded/.test((await this.attempt('systemctl is-system-running --wait')).stdout);
    });
    if (!container.isRunning) throw new Error(`It did not boot:\n${container.stdout}${container.stderr}`);
  }

  /** The words that make a command run on it, as root. */
  get prefix(): string[] {
    return ['nsenter', `--target=${this.initPid}`, '--all', 'env', '-i', ...LOGIN];
  }

  /** Its files with what is mounted among them, as seen from outside. */
  get liveRoot(): string {
    return `/proc/${this.initPid}/root`;
  }

  /** As if typed into a root shell on the server. */
  attempt(script: string): Promise<Finished> {
    const { prefix } = this;
    return new Process(['bash', '-c', script], { env: { PATH: process.env.PATH }, prefix }).finished;
  }

  /** The same, for a step that must succeed. */
  sh(script: string): Promise<string> {
    return succeeded(this.attempt(script));
  }

  writeFile(path: string, content: string): void {
    mkdirSync(dirname(join(this.root, path)), { recursive: true });
    writeFileSync(join(this.root, path), content);
  }

  async shutDown(): Promise<void> {
    // The shutdown may end systemctl itself before it has answered.
    await this.attempt('systemctl poweroff');
    await this.container?.finished;
  }

  /** The end of its first process kills all the others at once. */
  async cutPower(): Promise<void> {
    if (!this.container?.isRunning) return;
    process.kill(this.initPid || this.container.pid, 'SIGKILL');
    await this.container.finished;
  }

  async close(): Promise<void> {
    await this.cutPower();
    await system('umount', '--lazy', this.root);
  }
}
