import type { TaskSpec } from '../../shared/link/messages.ts';
import { readProjectUsers, userFor } from '../project-users.ts';
import type { SecretFiles } from '../secrets/secret-files.ts';
import { secretVariables } from '../secrets/task-secrets.ts';
import { type Account, otherAccount, ownAccount, UserSwitch } from './accounts.ts';
import { Cgroup } from './cgroup.ts';
import { isAlive } from './identity.ts';
import { launchScript, type Program } from './launch-script.ts';
import type { PipeSupply } from './pipes.ts';
import { CollectedCpu } from './usage.ts';
import { startWaitingShell, type WaitingShell } from './waiting-shell.ts';

const SPARES = 2;
const TIDY_AFTER_MS = 1000;
/** Making a shell must not hold up the task that has just taken one. It is urgent only when none is left. */
const REFILL_AFTER_MS = { noneLeft: 30, someLeft: 1000 };

/** A process that is ready to become the task, and has run none of it yet. */
export interface Launch extends Omit<WaitingShell, 'become'> {
  go(): void;
  /** The task is over, and its cgroup can go. */
  retire(): void;
}

/** What can be made only once the task's user is known. */
export interface Supplies {
  files(): SecretFiles;
  program(account: Account, isOtherUser: boolean): Promise<Program>;
}

/**
 * Gets a task ready to start. Shells of the agent's own user are kept waiting, since moving a
 * process into a cgroup can take the kernel 15 ms, which is more than all the rest of a short task.
 */
export class Launcher {
  private readonly own = ownAccount();
  private readonly userSwitch = new UserSwitch();
  private readonly collectedCpu = new CollectedCpu();
  private readonly spares: Promise<WaitingShell | undefined>[] = [];
  private spareTimer: NodeJS.Timeout | undefined;
  private cgroupsMade = 0;
  private readonly retired: Cgroup[] = [];

  /** `cgroupPrefix` begins the folder of each cgroup. Without it, tasks get none. */
  constructor(
    private readonly pipes: PipeSupply,
    private readonly cgroupPrefix: string | undefined,
  ) {}

  async prepare(taskId: string, spec: TaskSpec, { files, program }: Supplies): Promise<Launch> {
    const other = await otherAccount(this.own, userFor(readProjectUsers('.'), spec.project, spec.user));
    const prepared = await program(other ?? this.own, other !== undefined);
    const env = { ...spec.env, ...secretVariables(spec, files, other) };
    const script = launchScript(taskId, { ...spec, env }, other ?? this.own, prepared);
    const shell = (other ? undefined : await this.takeSpare()) ?? (await this.startShell(other));
    return { ...shell, go: () => shell.become(script), retire: () => this.retire(shell) };
  }

  /** If this fails, the next task starts its own shell, and reports why it cannot. */
  keepSpares(): void {
    if (this.spares.length >= SPARES) return;
    this.spares.push(this.startShell(undefined).catch(() => undefined));
    this.refillLater();
  }

  async close(): Promise<void> {
    clearTimeout(this.spareTimer);
    await Promise.all([this.tidy(), ...this.spares.map(async (spare) => (await spare)?.abort())]);
  }

  private retire({ cgroup }: WaitingShell): void {
    if (cgroup && this.retired.push(cgroup) === 1) setTimeout(() => void this.tidy(), TIDY_AFTER_MS);
  }

  private async tidy(): Promise<void> {
    await Promise.all(this.retired.splice(0).map((cgroup) => cgroup.remove()));
  }

  private refillLater(): void {
    clearTimeout(this.spareTimer);
    const delay = this.spares.length > 0 ? REFILL_AFTER_MS.someLeft : REFILL_AFTER_MS.noneLeft;
    this.spareTimer = setTimeout(() => this.keepSpares(), delay);
  }

  private async takeSpare(): Promise<WaitingShell | undefined> {
    const spare = this.spares.shift();
    this.refillLater();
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
}
