import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync } from 'node:fs';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import type { TaskSpec } from '../../shared/link/messages.ts';
import { type Account, findAccount, ownAccount, STANDARD_PATH, UserSwitch } from './accounts.ts';
import { Cgroup } from './cgroup.ts';
import { type Identity, identityOf } from './identity.ts';
import { launchScript } from './launch-script.ts';
import type { Pipe, PipeSupply } from './pipes.ts';
import { CollectedCpu } from './usage.ts';

export interface Exit {
  code: number | null;
  signal: NodeJS.Signals | null;
  cpuMs: number | undefined;
}

/** A process that is ready to become the task, and has run none of it yet. */
export interface Launch {
  leader: Identity;
  cgroup: Cgroup | undefined;
  stdout: Socket;
  stderr: Socket;
  /** Says why the task could not start, or ends empty. */
  refusal: Socket;
  exited: Promise<Exit>;
  go(): void;
  abort(): void;
}

/**
 * Starts a task in two steps. A shell first waits on its stdin, while it is put in its cgroup and the journal
 * reaches the disk. If the keeper dies meanwhile, the shell reads the end of its input and does nothing.
 */
export class Launcher {
  private readonly own = ownAccount();
  private readonly userSwitch = new UserSwitch();
  private readonly collectedCpu = new CollectedCpu();

  constructor(
    private readonly pipes: PipeSupply,
    private readonly ownCgroup: string | undefined,
  ) {}

  async prepare(taskId: string, spec: TaskSpec): Promise<Launch> {
    const other = await this.otherAccount(spec.user);
    const script = launchScript(taskId, spec, other ?? this.own);
    const prefix = other ? await this.userSwitch.prefix(other) : [];
    const { child, leader, stdout, stderr, exited } = await this.spawnWaiting(prefix, other);
    const cgroup = this.ownCgroup ? new Cgroup(join(this.ownCgroup, `drover-${taskId}`)) : undefined;
    const isContained = await cgroup?.create(child.pid as number);
    const refusal = child.stdio[3] as Socket;
    return {
      leader,
      cgroup: isContained ? cgroup : undefined,
      stdout,
      stderr,
      refusal,
      exited,
      go: () => child.stdin?.end(script),
      abort: () => {
        for (const stream of [child.stdin, stdout, stderr, refusal]) stream?.destroy();
        void exited.then(() => cgroup?.remove());
      },
    };
  }

  private async otherAccount(user: string | undefined): Promise<Account | undefined> {
    if (user === undefined || user === this.own.name) return undefined;
    const account = await findAccount(user);
    if (!account) throw new Error(`there is no user ${user} on this server`);
    if (account.uid === this.own.uid) return undefined;
    if (this.own.uid === 0) return account;
    throw new Error(`the agent runs as ${this.own.name}, and only root can run a command as ${user}`);
  }

  private async spawnWaiting(
    prefix: string[],
    owner: Account | undefined,
  ): Promise<Pick<Launch, 'leader' | 'stdout' | 'stderr' | 'exited'> & { child: ChildProcess }> {
    const pipes: Pipe[] = [];
    try {
      const stdout = await this.pipes.take(owner);
      pipes.push(stdout);
      const stderr = await this.pipes.take(owner);
      pipes.push(stderr);
      const [program = '/bin/sh', ...args] = [...prefix, '/bin/sh', '-s'];
      const child = spawn(program, args, {
        cwd: '/',
        env: { PATH: STANDARD_PATH },
        detached: true,
        stdio: ['pipe', stdout.writeFd, stderr.writeFd, 'pipe'],
      });
      const { pid } = child;
      if (pid === undefined) throw (await once(child, 'error'))[0];
      // A shell that is gone before it has read its script is reported by its exit.
      child.stdin?.on('error', () => {});
      this.collectedCpu.watch(pid);
      const exited = new Promise<Exit>((resolve) => {
        child.once('exit', (code, signal) => resolve({ code, signal, cpuMs: this.collectedCpu.onExit(pid) }));
      });
      const leader = identityOf(pid);
      if (!leader) throw new Error(`${program} ended as soon as it was started`);
      return { child, leader, stdout: stdout.reader, stderr: stderr.reader, exited };
    } catch (error) {
      for (const { reader } of pipes) reader.destroy();
      throw error;
    } finally {
      for (const { writeFd } of pipes) closeSync(writeFd);
    }
  }
}
