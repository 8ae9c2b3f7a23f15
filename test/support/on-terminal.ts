import { shellQuote } from '../../shared/shell-quote.ts';
import { DROVER, type Fleet } from './fleet.ts';
import type { Process } from './process.ts';

/** The CLI on a real terminal. What is written to the process's stdin is typed there. */
export function onTerminal(fleet: Fleet & { hubHost?: { prefix: string[] } }, ...args: string[]): Process {
  const command = `stty cols 120 rows 40; exec ${[process.execPath, DROVER, ...args].map(shellQuote).join(' ')}`;
  const script =
    process.platform === 'linux' ? ['-qefc', command, '/dev/null'] : ['-q', '/dev/null', 'sh', '-c', command];
  return fleet.spawn(['script', ...script], { env: { NO_COLOR: '1' }, prefix: fleet.hubHost?.prefix });
}
