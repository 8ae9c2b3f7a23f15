import { statfsSync } from 'node:fs';
import { availableParallelism, cpus, loadavg, release, tmpdir, totalmem } from 'node:os';
import { type Tool, versionOf } from './peers/tools.ts';

export interface Machine {
  cpu: string;
  cores: number;
  memoryBytes: number;
  kernel: string;
  /** The load average of the minute before the benchmark. Figures from a busy machine mean little. */
  load: number;
  scratchParent: string;
  versions: Record<string, string>;
}

/** The numbers by which statfs names tmpfs and ramfs. */
const IN_MEMORY = [0x01021994, 0x858458f6];

export function describeMachine(tools: Tool[], scratchParent: string): Machine {
  return {
    cpu: cpus()[0]?.model ?? 'unknown',
    cores: availableParallelism(),
    memoryBytes: totalmem(),
    kernel: release(),
    load: loadavg()[0] ?? 0,
    scratchParent,
    versions: {
      Node: process.versions.node,
      ...Object.fromEntries(tools.map((tool) => [tool, versionOf(tool)])),
    },
  };
}

/** Where scratch folders go. It must be a disk, since a sync to memory costs nothing. */
export function scratchParent(): string {
  const candidates = [tmpdir(), '/var/tmp'];
  const found = candidates.find((dir) => !IN_MEMORY.includes(statfsSync(dir).type));
  if (!found) throw new Error(`${candidates.join(' and ')} are in memory. Set TMPDIR to a folder on a disk.`);
  return found;
}
