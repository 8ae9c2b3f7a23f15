import { constants, readdirSync } from 'node:fs';
import { access, mkdir, readdir, rmdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { readIfPresent } from '../files.ts';
import { type Identity, isAlive } from './identity.ts';

/**
 * The folder of this process's own cgroup (version 2), if it may make cgroups under it.
 * No controller is ever enabled there: with one, systemd could not start the agent in it again.
 */
async function findOwnCgroup(): Promise<string | undefined> {
  const path = /^0::(\/.*)$/m.exec(readIfPresent('/proc/self/cgroup') ?? '')?.[1];
  const mount = /^\S+ (\S+) cgroup2 /m.exec(readIfPresent('/proc/self/mounts') ?? '')?.[1];
  if (!path || !mount) return undefined;
  const folder = join(mount, path);
  return access(join(folder, 'cgroup.procs'), constants.W_OK).then(
    () => folder,
    () => undefined,
  );
}

/** Removes the empty cgroups that killed keepers left, and returns how the names of this keeper's begin. */
export async function claimCgroupPrefix(keeper: Identity): Promise<string | undefined> {
  const folder = await findOwnCgroup();
  if (!folder) return undefined;
  for (const name of await readdir(folder)) {
    const owner = /^drover-(.+)\.\d+$/.exec(name)?.[1];
    if (owner && !isAlive(owner)) await rmdir(join(folder, name)).catch(() => {});
  }
  return join(folder, `drover-${keeper}`);
}

/** The processes of one task. Unlike a process group, it cannot be left by forking or `setsid`. */
export class Cgroup {
  constructor(readonly folder: string) {}

  /** Makes the cgroup with one process in it. False if the kernel refuses. */
  async create(pid: number): Promise<boolean> {
    try {
      await mkdir(this.folder);
      await moveInto(this.folder, pid);
      return true;
    } catch {
      await this.remove();
      return false;
    }
  }

  pids(): number[] {
    return pidsUnder(this.folder);
  }

  cpuMs(): number | undefined {
    const microseconds = /^usage_usec (\d+)/m.exec(readIfPresent(join(this.folder, 'cpu.stat')) ?? '')?.[1];
    return microseconds === undefined ? undefined : Math.round(Number(microseconds) / 1000);
  }

  /** What the task left running carries on in the parent cgroup. */
  async remove(): Promise<void> {
    await Promise.allSettled(ownPids(this.folder).map((pid) => moveInto(dirname(this.folder), pid)));
    await rmdir(this.folder).catch(() => {});
  }
}

/** This waits several milliseconds for the kernel, so it must not be done synchronously. */
function moveInto(folder: string, pid: number): Promise<void> {
  return writeFile(join(folder, 'cgroup.procs'), String(pid), { flag: 'r+' });
}

function ownPids(folder: string): number[] {
  // A process outside our pid namespace is listed as 0, which `kill` would take for our own group.
  return (readIfPresent(join(folder, 'cgroup.procs')) ?? '').split('\n').map(Number).filter(Boolean);
}

function pidsUnder(folder: string): number[] {
  try {
    const children = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isDirectory());
    return [...ownPids(folder), ...children.flatMap((child) => pidsUnder(join(folder, child.name)))];
  } catch {
    return [];
  }
}
