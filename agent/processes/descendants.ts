import { setTimeout as sleep } from 'node:timers/promises';
import { KILL_GRACE_MS } from '../../shared/limits.ts';
import type { Cgroup } from './cgroup.ts';
import { type Identity, isAlive, pidOf } from './identity.ts';
import { hasVariable, listProcesses, type ProcessInfo, readProcess } from './process-table.ts';

/** Every process of a task inherits this variable, which gives away one that left the process tree. */
export const MARKER_VARIABLE = 'DROVER_TASK_ID';

/** A process that outlasts KILL is stuck in the kernel, and waiting longer would not help. */
const AFTER_KILL_MS = 5000;

export interface TaskTraces {
  taskId: string;
  /** The variable that holds the id, if it is not a task's. */
  marker?: string;
  leader?: Identity | undefined;
  cgroup?: Cgroup | undefined;
}

/** Finds and stops all the processes of one task. */
export class Descendants {
  /** Start times by pid. A process seen once stays known after its parent has gone. */
  private known = new Map<number, string>();

  constructor(private readonly traces: TaskTraces) {}

  /** Cheap enough to repeat while the task runs. It can miss a process that took pains to hide. */
  sample(): ProcessInfo[] {
    return this.traces.cgroup?.pids().flatMap((pid) => readProcess(pid) ?? []) ?? this.find(false);
  }

  /** An interactive shell ignores TERM. On HUP it saves its history, and leaves. */
  hangUp(): void {
    signalAll(this.find(true), 'SIGHUP');
  }

  /**
   * Sends TERM to all, and KILL to what is left after the grace period. Resolves to the number that survived.
   * `spareLeader` is for a leader that only relays a terminal, and ends by itself with its child.
   */
  async stop({ spareLeader = false } = {}): Promise<number> {
    let alive = this.find(true);
    if (spareLeader && alive.length > 1 && this.traces.leader) {
      const leader = pidOf(this.traces.leader);
      alive = alive.filter(({ pid }) => pid !== leader);
    }
    signalAll(alive, 'SIGTERM');
    // A stopped process acts on TERM only once it runs again.
    signalAll(alive, 'SIGCONT');
    const killAt = performance.now() + KILL_GRACE_MS;
    for (let pause = 10; alive.length > 0; pause = Math.min(pause * 2, 200)) {
      await sleep(pause);
      alive = this.find(true);
      if (performance.now() > killAt + AFTER_KILL_MS) break;
      if (performance.now() >= killAt) signalAll(alive, 'SIGKILL');
    }
    return alive.length;
  }

  private find(readMarkers: boolean): ProcessInfo[] {
    const { taskId, marker = MARKER_VARIABLE, leader, cgroup } = this.traces;
    const table = listProcesses().filter(({ pid }) => pid > 1 && pid !== process.pid);
    const members = new Set(cgroup?.pids());
    if (leader && isAlive(leader)) members.add(pidOf(leader));
    for (const { pid, start } of table) {
      if (this.known.get(pid) === start) members.add(pid);
      else if (readMarkers && hasVariable(pid, `${marker}=${taskId}`)) members.add(pid);
    }
    for (let before = 0; before !== members.size; ) {
      before = members.size;
      for (const { pid, parent, session } of table) {
        if (members.has(parent) || members.has(session)) members.add(pid);
      }
    }
    const found = table.filter(({ pid }) => members.has(pid));
    this.known = new Map(found.map(({ pid, start }) => [pid, start]));
    return found;
  }
}

/** A group whose leader is ours is signalled as one, which also reaches a child forked since the search. */
function signalAll(processes: ProcessInfo[], signal: NodeJS.Signals): void {
  const groups = new Set(processes.filter(({ pid, group }) => pid === group).map(({ pid }) => pid));
  const others = processes.filter(({ group }) => !groups.has(group)).map(({ pid }) => pid);
  for (const target of [...[...groups].map((group) => -group), ...others]) {
    try {
      process.kill(target, signal);
    } catch {
      // It has ended meanwhile, or it is not ours to signal. The next search tells which.
    }
  }
}
