import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { readIfPresent } from '../files.ts';

export interface ProcessInfo {
  pid: number;
  parent: number;
  group: number;
  session: number;
  /** Tells this process from a later one with the same pid. */
  start: string;
  /** Its own time and that of the children it has waited for. */
  cpuMs: number;
}

const HAS_PROC = process.platform === 'linux';
/** /proc counts time in hundredths of a second on every architecture that Node runs on. */
const MS_PER_TICK = 10;

/** Nothing for a process that has ended, even if its parent has not collected it yet. */
export function readProcess(pid: number): ProcessInfo | undefined {
  if (!HAS_PROC) return listWithPs(['-p', String(pid)])[0];
  const fields = statFields(pid);
  if (!fields || fields[0] === 'Z' || fields[0] === 'X') return undefined;
  return {
    pid,
    parent: Number(fields[1]),
    group: Number(fields[2]),
    session: Number(fields[3]),
    start: fields[19] ?? '',
    cpuMs: ticksToMs(fields.slice(11, 15)),
  };
}

export function listProcesses(): ProcessInfo[] {
  if (!HAS_PROC) return listWithPs(['-A']);
  return readdirSync('/proc').flatMap((name) =>
    /^\d+$/.test(name) ? (readProcess(Number(name)) ?? []) : [],
  );
}

/** The CPU time of every child that this process has collected, with their descendants. */
export function collectedCpuMs(): number | undefined {
  const fields = statFields(process.pid);
  return fields && ticksToMs(fields.slice(13, 15));
}

/** Resident bytes: those that a process holds now, and the most it has held. */
export function readMemory(pid: number): { now: number; peak: number } {
  if (!HAS_PROC) {
    const now = Number(ps(['-o', 'rss=', '-p', String(pid)])) * 1024;
    return { now, peak: now };
  }
  const status = readIfPresent(`/proc/${pid}/status`) ?? '';
  const bytes = (pattern: RegExp): number => Number(pattern.exec(status)?.[1] ?? 0) * 1024;
  return { now: bytes(/^VmRSS:\s+(\d+)/m), peak: bytes(/^VmHWM:\s+(\d+)/m) };
}

export function hasVariable(pid: number, assignment: string): boolean {
  return HAS_PROC && `\0${readIfPresent(`/proc/${pid}/environ`) ?? ''}`.includes(`\0${assignment}\0`);
}

/** The fields after the command's name, which may itself hold spaces and brackets. */
function statFields(pid: number): string[] | undefined {
  const stat = readIfPresent(`/proc/${pid}/stat`);
  return stat ? stat.slice(stat.lastIndexOf(')') + 2).split(' ') : undefined;
}

function ticksToMs(fields: string[]): number {
  return fields.reduce((sum, ticks) => sum + Number(ticks) * MS_PER_TICK, 0);
}

/** For systems without /proc. `ps` has no portable session column, so the process group stands in. */
export function listWithPs(selection: string[]): ProcessInfo[] {
  const columns = ['pid', 'ppid', 'pgid', 'state', 'time', 'lstart'].flatMap((name) => ['-o', `${name}=`]);
  return ps([...columns, ...selection])
    .split('\n')
    .flatMap((line) => {
      const [pid, parent, group, state, time = '', ...start] = line.trim().split(/\s+/);
      if (!pid || state?.startsWith('Z')) return [];
      const seconds = time.split(/[:-]/).reduce((sum, part) => sum * 60 + Number(part), 0);
      return {
        pid: Number(pid),
        parent: Number(parent),
        group: Number(group),
        session: Number(group),
        start: String(Date.parse(`${start.join(' ')} UTC`) / 1000),
        cpuMs: Math.round(seconds * 1000),
      };
    });
}

function ps(args: string[]): string {
  const env = { LC_ALL: 'C', TZ: 'UTC' };
  return spawnSync('/bin/ps', args, { encoding: 'utf8', env, timeout: 5000 }).stdout ?? '';
}
