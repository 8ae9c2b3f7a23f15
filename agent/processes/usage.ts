import { collectedCpuMs, type ProcessInfo, readMemory } from './process-table.ts';

const FIRST_SAMPLE_MS = 50;
const LONGEST_INTERVAL_MS = 1000;

/** Node does not report a child's resource usage, so a task's processes are sampled, often at first. */
export class UsageSampler {
  peakMemoryBytes = 0;
  cpuMs = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    leader: number,
    private readonly sample: () => ProcessInfo[],
  ) {
    this.peakMemoryBytes = readMemory(leader).peak;
    this.sampleAfter(FIRST_SAMPLE_MS);
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private sampleAfter(delayMs: number): void {
    this.timer = setTimeout(() => {
      let together = 0;
      let cpuMs = 0;
      for (const member of this.sample()) {
        const { now, peak } = readMemory(member.pid);
        together += now;
        cpuMs += member.cpuMs;
        this.peakMemoryBytes = Math.max(this.peakMemoryBytes, together, peak);
      }
      this.cpuMs = Math.max(this.cpuMs, cpuMs);
      this.sampleAfter(Math.min(Math.ceil(delayMs * 1.5), LONGEST_INTERVAL_MS));
    }, delayMs);
  }
}

/**
 * Gives a task's CPU time where there is no cgroup. The kernel adds a child's time to its parent's total
 * when the parent collects it, so the growth of that total belongs to the child that has just ended.
 */
export class CollectedCpu {
  private readonly running = new Set<number>();
  private total = collectedCpuMs();

  watch(pid: number): void {
    this.running.add(pid);
  }

  /** Nothing if another task was collected in the same instant, since the two cannot be told apart. */
  onExit(pid: number): number | undefined {
    const before = this.total;
    this.total = collectedCpuMs();
    const wasAlone = this.running.delete(pid);
    const others = [...this.running].filter(isCollected);
    for (const other of others) this.running.delete(other);
    if (!wasAlone || others.length > 0 || before === undefined || this.total === undefined) return undefined;
    return this.total - before;
  }
}

function isCollected(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return false;
  } catch {
    return true;
  }
}
