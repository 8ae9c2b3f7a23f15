import { randomUUID } from 'node:crypto';
import type { Readable } from 'node:stream';
import { PIPELINE_LIMITS } from '../../../shared/catalog/pipeline-limits.ts';
import { ENV_NAME } from '../../../shared/names.ts';
import { shellQuote } from '../../../shared/shell-quote.ts';
import { formatDuration, formatSize } from '../../../shared/units.ts';
import type { Finished, Host, HostProcess } from '../../hosts/host.ts';
import { unlessAborted } from '../../hosts/unless-aborted.ts';
import { CommandFailed, type Script } from '../changes.ts';
import { linesOf } from './lines.ts';

const SYSTEM_PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin:/snap/bin';
const KEPT_LINES = 200;

/** The script comes on stdin, where nobody else can read it. One that was cut short is not run. */
const LOADER = `d_input=$(cat); case $d_input in *'# end') eval "$d_input" ;; *) exit 97 ;; esac`;

/** Takes a lock on a file descriptor: `d_lock -x 9`, `-s` to share it, and `-nx` not to wait. macOS has no flock. */
export const LOCK_FUNCTION = `d_lock() {
  if command -v flock >/dev/null; then flock "$@"; else
    perl -e 'open(F, ">&=$ARGV[1]") && flock(F, {-s => 1, -x => 2, -nx => 6}->{$ARGV[0]}) or exit 1' -- "$@"
  fi
}`;

/** The server's `sh`, with the same surroundings wherever it is and however it is reached. */
export class Shell {
  constructor(
    private readonly host: Host,
    private readonly home: string,
    readonly signal: AbortSignal,
  ) {}

  async look(script: string, env: Record<string, string> = {}): Promise<Finished> {
    const { lookMs } = PIPELINE_LIMITS;
    const stopping = new AbortController();
    const late = new Error(`the server did not answer in ${formatDuration(lookMs)}`);
    const timer = setTimeout(() => stopping.abort(late), lookMs);
    const signal = AbortSignal.any([this.signal, stopping.signal]);
    try {
      const started = await this.start(`${assignments(env, 'export ')}\n${script}`, signal);
      const finished = Promise.all([started.exitCode, textOf(started.stdout), textOf(started.stderr)]);
      const [exitCode, stdout, stderr] = await unlessAborted(finished, signal);
      return { exitCode, stdout, stderr };
    } catch (error) {
      stopping.abort(error);
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  /** For the engine's own file work, which must succeed. The variables are not exported, so they can be large. */
  async must(summary: string, script: string, variables: Record<string, string> = {}): Promise<string> {
    const started = await this.start(`set -e\n${assignments(variables)}\n${script}`, this.signal);
    const finished = Promise.all([
      started.exitCode,
      textOf(started.stdout, Infinity),
      textOf(started.stderr),
    ]);
    const [exitCode, stdout, stderr] = await unlessAborted(finished, this.signal);
    if (exitCode !== 0) throw new CommandFailed(summary, exitCode, stderr);
    return stdout;
  }

  /**
   * While it runs it shares the lock on `busyFile`. If the connection breaks, its output is thrown away rather than
   * killing it. Its end is told by a line, since a program that it leaves running keeps the pipe open.
   */
  async run(
    { summary, script, env = {} }: Script,
    busyFile: string,
    say: (line: string) => void,
  ): Promise<void> {
    const mark = `${randomUUID()} `;
    const wrapped = `${LOCK_FUNCTION}
      ${assignments({ d_script: script, d_busy: busyFile })}
      trap '' HUP
      (
        trap : TERM
        exec 8>>"$d_busy"
        d_lock -s 8
        (${assignments(env, 'export ') || ':'}; set -e; eval "$d_script") 8>&-
        echo "${mark}$?"
      ) 2>&1 | { trap '' TERM; cat || cat >/dev/null; } 2>/dev/null`;
    const started = await this.start(wrapped, this.signal);
    started.stderr.on('error', () => {}).resume();
    const last: string[] = [];
    const follow = async (): Promise<number> => {
      for await (const whole of linesOf(started.stdout)) {
        const [line = '', code] = whole.split(mark);
        if (line || code === undefined) {
          say(line);
          if (last.push(line) > KEPT_LINES) last.shift();
        }
        if (code !== undefined) return Number(code);
      }
      return (await started.exitCode) || 1;
    };
    const exitCode = await unlessAborted(follow(), this.signal);
    if (exitCode !== 0) throw new CommandFailed(summary, exitCode, last.join('\n'));
  }

  private async start(script: string, signal: AbortSignal): Promise<HostProcess> {
    const started = await this.host.spawn(LOADER, signal);
    const surroundings = `export HOME=${shellQuote(this.home)} LC_ALL=C PATH="$PATH:${SYSTEM_PATH}"; umask 022; cd /`;
    started.stdin.end(`${surroundings}\n${script}\n# end`);
    return started;
  }
}

function assignments(variables: Record<string, string>, prefix = ''): string {
  return Object.entries(variables)
    .map(([name, value]) => {
      if (!ENV_NAME.test(name) || value.includes('\0')) throw new Error(`${name} cannot be a variable`);
      return `${prefix}${name}=${shellQuote(value)}`;
    })
    .join('\n');
}

async function textOf(stream: Readable, most: number = PIPELINE_LIMITS.lookBytes): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > most) throw new Error(`a check printed more than ${formatSize(most)}`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}
