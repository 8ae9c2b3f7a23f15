import type { Fleet } from '../../test/support/fleet.ts';

export interface Invocation {
  /** What to call it in an error. */
  name: string;
  words: string[];
  env?: NodeJS.ProcessEnv;
}

export interface Timed {
  ms: number;
  stdout: string;
}

/**
 * Times a command from start to exit, and fails unless it succeeds. A small shell holds the stopwatch:
 * a spawn from Node takes several milliseconds, which would be a large part of a multiplexed ssh call.
 */
export async function timeCommand(
  fleet: Fleet,
  { name, words, env }: Invocation,
  { discardOutput = false } = {},
): Promise<Timed> {
  const script = [
    'start=$EPOCHREALTIME',
    `"$@" </dev/null ${discardOutput ? '>/dev/null' : ''} || exit`,
    'printf "\\n%s %s" "$start" "$EPOCHREALTIME" >&2',
  ].join('\n');
  const shell = fleet.spawn(['bash', '--norc', '-c', script, 'bash', ...words], { env });
  const { code, signal, stdout, stderr } = await shell.finished;
  const [, start, end] = /\n([\d.]+) ([\d.]+)$/.exec(stderr) ?? [];
  if (code !== 0) throw new Error(`${name} ended with ${signal ?? `exit code ${code}`}:\n${stdout}${stderr}`);
  if (!start || !end) throw new Error('Timing a command needs bash 5 or later.');
  return { ms: (Number(end) - Number(start)) * 1000, stdout };
}
