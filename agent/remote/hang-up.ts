import { spawn } from 'node:child_process';
import { STANDARD_PATH } from '../processes/accounts.ts';
import { Cgroup } from '../processes/cgroup.ts';
import { Descendants } from '../processes/descendants.ts';
import type { Identity } from '../processes/identity.ts';

/** Every process of a terminal inherits this variable. */
export const TERMINAL_MARKER = 'DROVER_TERMINAL_ID';

/**
 * Starts a shell that waits for its input to close, and then becomes `hangUp`. The kernel closes that input
 * if the agent dies, so a terminal's processes end even then. Returns the way to close it, which resolves when they have.
 */
export function prepareHangUp(
  bundle: string,
  { id, leader, cgroup }: { id: string; leader: Identity; cgroup: Cgroup | undefined },
): () => Promise<unknown> {
  const command = [process.execPath, bundle, 'hang-up', id, leader, cgroup?.folder ?? ''];
  const child = spawn('/bin/sh', ['-c', 'read -r _; exec "$@"', 'sh', ...command], {
    cwd: '/',
    env: { PATH: STANDARD_PATH },
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const ended = new Promise((resolve) => child.on('exit', resolve).on('error', resolve));
  if (child.pid === undefined) throw new Error('it cannot start another process');
  return () => {
    child.stdin.destroy();
    return ended;
  };
}

/** The process that ends all that is left of one terminal. */
export async function hangUp([id = '', leader, folder]: string[]): Promise<void> {
  const cgroup = folder ? new Cgroup(folder) : undefined;
  const descendants = new Descendants({ taskId: id, marker: TERMINAL_MARKER, leader, cgroup });
  descendants.hangUp();
  await descendants.stop();
  await cgroup?.remove();
}
