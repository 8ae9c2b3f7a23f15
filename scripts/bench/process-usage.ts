import { readdirSync, readFileSync } from 'node:fs';
import { listProcesses } from '../../agent/processes/process-table.ts';
import { KB } from '../../shared/units.ts';
import type { Agent } from '../../test/support/fleet.ts';

/** The agent, its keeper, and all that descends from them. */
export function processesOf(agent: Agent): number[] {
  const table = listProcesses();
  const pids = new Set([agent.process.pid, ...agent.keeperPids()]);
  for (const known of pids) {
    for (const { pid, parent } of table) if (parent === known) pids.add(pid);
  }
  return [...pids];
}

export function residentBytes(pids: number[]): number {
  return sum(pids.map((pid) => readField(pid, 'status', 'VmRSS'))) * KB;
}

/** Leaves out what is shared with another process, such as most of Node's own code. */
export function privateBytes(pids: number[]): number {
  const fields = ['Private_Clean', 'Private_Dirty'];
  return sum(pids.flatMap((pid) => fields.map((field) => readField(pid, 'smaps_rollup', field)))) * KB;
}

export function writtenBytes(pid: number): number {
  return readField(pid, 'io', 'wchar');
}

/** Starts to count CPU time. The function that it returns gives the milliseconds used since. */
export function countCpu(findPids: () => number[]): () => number {
  const before = nanosecondsByThread(findPids());
  return () => {
    const after = nanosecondsByThread(findPids());
    if ([...before.keys()].some((thread) => !after.has(thread))) {
      throw new Error('A thread ended while its CPU time was being counted, and took the count with it.');
    }
    return (sum([...after.values()]) - sum([...before.values()])) / 1e6;
  };
}

/** /proc/PID/stat counts in steps of 10 ms, which is too coarse for an idle process. */
function nanosecondsByThread(pids: number[]): Map<string, number> {
  const paths = pids.flatMap((pid) =>
    readdirSync(`/proc/${pid}/task`).map((thread) => `/proc/${pid}/task/${thread}/schedstat`),
  );
  return new Map(paths.map((path) => [path, Number.parseInt(readFileSync(path, 'utf8'), 10)]));
}

function readField(pid: number, file: string, field: string): number {
  const path = `/proc/${pid}/${file}`;
  const match = new RegExp(`^${field}:\\s+(\\d+)`, 'm').exec(readFileSync(path, 'utf8'));
  if (!match) throw new Error(`${path} has no ${field}. Has the process ended?`);
  return Number(match[1]);
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
