import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync } from 'node:fs';
import type { Socket } from 'node:net';
import { text } from 'node:stream/consumers';
import { type Account, STANDARD_PATH } from './accounts.ts';
import type { Cgroup } from './cgroup.ts';
import { type Identity, identityOf } from './identity.ts';
import type { Pipe, PipeSupply } from './pipes.ts';
import type { CollectedCpu } from './usage.ts';

export interface Exit {
  code: number | null;
  signal: NodeJS.Signals | null;
  cpuMs: number | undefined;
}

/**
 * A shell, in its cgroup and with its pipes, that waits for a script on its stdin.
 * If the keeper dies first, the shell reads the end of its input, and does nothing.
 */
export interface WaitingShell {
  leader: Identity;
  cgroup: Cgroup | undefined;
  stdout: Socket;
  stderr: Socket;
  /** Why the task could not start. Empty if it did. */
  refusal: Promise<string>;
  exited: Promise<Exit>;
  become(script: string): void;
  abort(): Promise<void>;
}

export interface ShellParts {
  /** The words that change the user to `owner`. */
  prefix: string[];
  owner: Account | undefined;
  /** Not made yet. If the kernel refuses it, the shell goes without. */
  cgroup: Cgroup | undefined;
  pipes: PipeSupply;
  collectedCpu: CollectedCpu;
}

export async function startWaitingShell(parts: ShellParts): Promise<WaitingShell> {
  const taken: Pipe[] = [];
  try {
    taken.push(await parts.pipes.take(parts.owner));
    taken.push(await parts.pipes.take(parts.owner));
    return await spawnShell(parts, ...(taken as [Pipe, Pipe]));
  } catch (error) {
    for (const { reader } of taken) reader.destroy();
    throw error;
  } finally {
    for (const { writeFd } of taken) closeSync(writeFd);
  }
}

async function spawnShell(
  { prefix, cgroup, collectedCpu }: ShellParts,
  stdout: Pipe,
  stderr: Pipe,
): Promise<WaitingShell> {
  const [program = '/bin/sh', ...args] = [...prefix, '/bin/sh', '-s'];
  const child = spawn(program, args, {
    cwd: '/',
    env: { PATH: STANDARD_PATH },
    detached: true,
    stdio: ['pipe', stdout.writeFd, stderr.writeFd, 'pipe'],
  });
  const { pid, stdin } = child;
  if (pid === undefined || !stdin) throw (await once(child, 'error'))[0];
  // A shell that is gone before it has read its script is reported by its exit.
  stdin.on('error', () => {});
  collectedCpu.watch(pid);
  const exited = new Promise<Exit>((resolve) => {
    child.once('exit', (code, signal) => resolve({ code, signal, cpuMs: collectedCpu.onExit(pid) }));
  });
  const leader = identityOf(pid);
  if (!leader) throw new Error(`${program} ended as soon as it was started`);
  return {
    stdout: stdout.reader,
    stderr: stderr.reader,
    refusal: text(child.stdio[3] as Socket).catch(() => ''),
    leader,
    cgroup: (await cgroup?.create(pid)) ? cgroup : undefined,
    exited,
    become: (script) => void stdin.end(script),
    async abort() {
      child.kill('SIGKILL');
      for (const { reader } of [stdout, stderr]) reader.destroy();
      await exited;
      await cgroup?.remove();
    },
  };
}
