import { readIfPresent } from '../files.ts';
import { readProcess } from './process-table.ts';

/** `PID-START-BOOT`. It names one process for good, where a pid alone is given out again. */
export type Identity = string;

let thisBoot: string | undefined;

export function identityOf(pid: number): Identity | undefined {
  const start = readProcess(pid)?.start;
  return start === undefined ? undefined : `${pid}-${start}-${bootId()}`;
}

export function ownIdentity(): Identity {
  const identity = identityOf(process.pid);
  if (!identity) throw new Error('Cannot read the process table. Is /proc mounted?');
  return identity;
}

export function pidOf(identity: Identity): number {
  return Number.parseInt(identity, 10);
}

export function isAlive(identity: Identity): boolean {
  return identityOf(pidOf(identity)) === identity;
}

export function isFromThisBoot(identity: Identity): boolean {
  return identity.endsWith(`-${bootId()}`);
}

/** Where the kernel has no boot id, the start time of process 1 changes at each boot just as well. */
export function bootId(): string {
  thisBoot ??= readIfPresent('/proc/sys/kernel/random/boot_id')?.slice(0, 8) ?? readProcess(1)?.start ?? '0';
  return thisBoot;
}
