import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { STANDARD_PATH } from '../../../agent/processes/accounts.ts';
import type { Fleet } from '../../../test/support/fleet.ts';
import { freePort } from '../../../test/support/ports.ts';
import type { Process } from '../../../test/support/process.ts';
import { until } from '../../../test/support/until.ts';
import { type Invocation, timeCommand } from '../time-command.ts';
import { expectSame } from '../verify.ts';
import { pathOf } from './tools.ts';

/** One sshd listens on no more than this, so hosts share addresses. Each has its own connection. */
const MAX_ADDRESSES = 16;
/** Debian's sshd needs this empty folder when root runs it, and leaves it to the service to make. */
const PRIVILEGE_SEPARATION_DIR = '/run/sshd';

/** A private sshd on loopback, and an open multiplexed connection to it for each host. The fleet stops them. */
export class SshHosts {
  readonly dir: string;
  /** The only configuration that ssh, pdsh and Ansible read. */
  readonly config: string;
  private readonly masters = new Map<string, Process>();

  private constructor(
    private readonly fleet: Fleet,
    readonly names: string[],
  ) {
    this.dir = join(fleet.dir, 'ssh');
    this.config = join(this.dir, 'ssh_config');
  }

  static async start(fleet: Fleet, names: string[]): Promise<SshHosts> {
    const hosts = new SshHosts(fleet, names);
    const port = await freePort();
    mkdirSync(hosts.dir, { mode: 0o700 });
    await hosts.makeKeys();
    await hosts.startServer(port);
    hosts.writeClientConfig(port);
    for (const name of names) await hosts.connect(name);
    await hosts.checkHome();
    return hosts;
  }

  ssh(host: string, command: string): Invocation {
    return { name: 'ssh', words: [pathOf('ssh'), '-F', this.config, host, command] };
  }

  /** The process that holds a host's connection, and writes the output of its sessions. */
  masterPid(host: string): number {
    const master = this.masters.get(host);
    if (!master) throw new Error(`There is no connection to ${host}.`);
    return master.pid;
  }

  private async makeKeys(): Promise<void> {
    for (const key of ['host_key', 'user_key']) {
      const words = ['ssh-keygen', '-q', '-t', 'ed25519', '-N', '', '-f', join(this.dir, key)];
      await timeCommand(this.fleet, { name: 'ssh-keygen', words });
    }
    this.write('known_hosts', [`bench ${readFileSync(join(this.dir, 'host_key.pub'), 'utf8').trim()}`]);
  }

  private async startServer(port: number): Promise<void> {
    const addresses = [...new Set(this.names.map((_, index) => addressOf(index)))];
    const config = this.write('sshd_config', [
      ...addresses.map((address) => `ListenAddress ${address}:${port}`),
      `HostKey ${this.dir}/host_key`,
      `AuthorizedKeysFile ${this.dir}/user_key.pub`,
      'AuthenticationMethods publickey',
      'DisableForwarding yes',
      'PidFile none',
      'StrictModes no',
      'UsePAM no',
      // A session must not pay for the account's start-up files, which Drover's tasks do not read either.
      'PermitUserRC no',
      `SetEnv HOME=${this.fleet.dir} PATH=${STANDARD_PATH} LANG=C.UTF-8`,
    ]);
    if (process.getuid?.() === 0) mkdirSync(PRIVILEGE_SEPARATION_DIR, { recursive: true, mode: 0o755 });
    const server = this.fleet.spawn([pathOf('sshd'), '-D', '-e', '-f', config]);
    for (const address of addresses) await server.printed(new RegExp(`listening on ${address} port`));
  }

  private writeClientConfig(port: number): void {
    this.write('ssh_config', [
      `Port ${port}`,
      `IdentityFile ${this.dir}/user_key`,
      'IdentitiesOnly yes',
      'BatchMode yes',
      'HostKeyAlias bench',
      'StrictHostKeyChecking yes',
      `UserKnownHostsFile ${this.dir}/known_hosts`,
      'GlobalKnownHostsFile /dev/null',
      `ControlPath ${this.dir}/%n.sock`,
      // Without its master, ssh would quietly make a new connection and look slow. This makes it fail.
      'ProxyCommand false',
      ...this.names.flatMap((name, index) => [`Host ${name}`, `  HostName ${addressOf(index)}`]),
    ]);
  }

  private async connect(name: string): Promise<void> {
    const flags = ['-F', this.config, '-o', 'ProxyCommand=none', '-M', '-N'];
    const master = this.fleet.spawn([pathOf('ssh'), ...flags, name]);
    await until(() => existsSync(join(this.dir, `${name}.sock`)) || !master.isRunning);
    if (!master.isRunning) throw new Error(`ssh could not connect to ${name}: ${master.stderr}`);
    this.masters.set(name, master);
  }

  private async checkHome(): Promise<void> {
    const { stdout } = await timeCommand(this.fleet, this.ssh(this.names[0] ?? '', 'echo "$HOME"'));
    expectSame('The home of an ssh session', stdout.trim(), this.fleet.dir);
  }

  private write(name: string, lines: string[]): string {
    const path = join(this.dir, name);
    writeFileSync(path, `${lines.join('\n')}\n`);
    return path;
  }
}

function addressOf(index: number): string {
  return `127.0.1.${(index % MAX_ADDRESSES) + 1}`;
}
