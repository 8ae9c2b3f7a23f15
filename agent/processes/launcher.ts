import type { TaskSpec } from '../../shared/link/messages.ts';
import { type Account, findAccount, ownAccount, UserSwitch } from './accounts.ts';
import { Cgroup } from './cgroup.ts';
import { isAlive } from './identity.ts';
import { launchScript } from './launch-script.ts';
import type { PipeSupply } from './pipes.ts';
import { CollectedCpu } from './usage.ts';
import { startWaitingShell, type WaitingShell } from './waiting-shell.ts';

/** Long enough for a short task to be over, so that making the next shell does not hold it up. */
const SPARE_DELAY_MS = 50;

/** A process that is ready to become the task, and has run none of it yet. */
export interface Launch extends Omit<WaitingShell, 'become'> {
  go(): void;
}

/**
 * Gets a task ready to start. One shell of the agent's own user is always kept waiting, since moving a
 * process into a cgroup can take the kernel 15 ms, which is more than all the rest of a short task.
 */
export class Launcher {
  private readonly own = ownAccount();
  private readonly userSwitch = new UserSwitch();
  private readonly collectedCpu = new CollectedCpu();
  private spare: Promise<WaitingShell | undefined> | undefined;
  private spareTimer: NodeJS.Timeout | undefined;
  private cgroupsMade = 0;

  /** `cgroupPrefix` begins the folder of each cgroup. Without it, tasks get none. */
  constructor(
    private readonly pipes: PipeSupply,
    private readonly cgroupPrefix: string | undefined,
  ) {}

  async prepare(taskId: string, spec: TaskSpec): Promise<Launch> {
    const other = await this.otherAccount(spec.user);
    const script = launchScript(taskId, spec, other ?? this.own);
    const shell = (other ? undefined : await this.takeSpare()) ?? (await this.startShell(other));
    return { ...shell, go: () => shell.become(script) };
  }

  /** If this fails, the next task starts its own shell, and reports why it cannot. */
  keepSpare(): void {
    this.spareTimer = undefined;
    this.spare ??= this.startShell(undefined).catch(() => undefined);
  }

  async close(): Promise<void> {
    clearTimeout(this.spareTimer);
    await (await this.spare)?.abort();
  }

  private async takeSpare(): Promise<WaitingShell | undefined> {
    const { spare } = this;
    this.spare = undefined;
    this.spareTimer ??= setTimeout(() => this.keepSpare(), SPARE_DELAY_MS);
    const shell = await spare;
    if (!shell || isAlive(shell.leader)) return shell;
    void shell.abort();
    return undefined;
  }

  private async startShell(owner: Account | undefined): Promise<WaitingShell> {
    const { pipes, collectedCpu, cgroupPrefix } = this;
    const cgroup = cgroupPrefix ? new Cgroup(`${cgroupPrefix}.${this.cgroupsMade++}`) : undefined;
    const prefix = owner ? await this.userSwitch.prefix(owner) : [];
    return startWaitingShell({ prefix, owner, cgroup, pipes, collectedCpu });
  }

  private async otherAccount(user: string | undefined): Promise<Account | undefined> {
    if (user === undefined || user === this.own.name) return undefined;
    const account = await findAccount(user);
    if (!account) throw new Error(`there is no user ${user} on this server`);
    if (account.uid === this.own.uid) return undefined;
    if (this.own.uid === 0) return account;
    throw new Error(`the agent runs as ${this.own.name}, and only root can run a command as ${user}`);
  }
}
