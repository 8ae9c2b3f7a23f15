import { fork } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import type { Figure } from './figure.ts';

export type Outcome = { figures: Figure[] } | { failure: string };

const STOP_SIGNALS: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/**
 * Runs one scenario in a process group of its own, out of reach of Ctrl-C. The worker clears up when its
 * channel closes, which works even if this process is killed, as tsx does when it is slow to take a signal.
 */
export async function measureApart(name: string, scratchParent: string): Promise<Outcome> {
  const worker = fork(new URL('./worker.ts', import.meta.url), [name], {
    detached: true,
    env: { TMPDIR: scratchParent },
    execArgv: ['--import', import.meta.resolve('tsx')],
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  let outcome: Outcome = { failure: 'Its process ended without a result.' };
  let stoppedBy: NodeJS.Signals | undefined;
  const release = (): void => {
    if (worker.connected) worker.disconnect();
  };
  const stop = (signal: NodeJS.Signals): void => {
    stoppedBy = signal;
    release();
  };
  worker.once('message', (message: Outcome) => {
    outcome = message;
    release();
  });

  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  await once(worker, 'exit');
  for (const signal of STOP_SIGNALS) process.off(signal, stop);
  if (stoppedBy) process.exit(128 + constants.signals[stoppedBy]);
  return outcome;
}
