import { randomBytes } from 'node:crypto';
import type { Duplex } from 'node:stream';
import { shellQuote } from '../../shared/shell-quote.ts';
import { SECOND } from '../../shared/units.ts';
import { type Host, HostLost, type HostProcess, runOn } from './host.ts';
import type { SshPool } from './ssh-pool.ts';
import { inputOf, outputAfter, socketOver } from './ssh-streams.ts';
import { unlessAborted } from './unless-aborted.ts';

const KILL_DEADLINE_MS = 30 * SECOND;
export const SYSTEM_PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin:/snap/bin';

/** A machine at the other end of these connections. Once they have closed, all fails with a HostLost. */
export class SshHost implements Host {
  readonly isLocal = false;

  constructor(private readonly pool: SshPool) {}

  async spawn(script: string, signal: AbortSignal): Promise<HostProcess> {
    signal.throwIfAborted();
    const marker = `drover-${randomBytes(8).toString('hex')}-`;
    const preamble = `echo ${marker}$$; echo ${marker} >&2; export PATH="$PATH:${SYSTEM_PATH}"`;
    const starting = this.start(forAnyShell(`${preamble}\n${script}`), marker, signal);
    return unlessAborted(starting, signal);
  }

  async connect(path: string, signal: AbortSignal): Promise<Duplex> {
    signal.throwIfAborted();
    const opening = this.pool.forward(path).then((channel) => {
      const socket = socketOver(channel, this.pool.closed);
      return signal.aborted ? socket.destroy() : socket;
    });
    return unlessAborted(opening, signal).catch(async (error) => {
      throw signal.aborted || error instanceof HostLost ? error : await this.whyRefused(path, signal);
    });
  }

  private async start(command: string, marker: string, signal: AbortSignal): Promise<HostProcess> {
    const { channel, exitCode } = await this.pool.session((client, done) => client.exec(command, done));
    const stdout = outputAfter(marker, channel);
    const stderr = outputAfter(marker, channel.stderr);
    const { line: pid, noise } = await stdout.opening;
    if (pid === undefined) {
      await exitCode;
      const said = `${noise}${(await stderr.opening).noise}`.trim().slice(-300);
      throw new Error(`the login does not run /bin/sh${said && `, and says: ${said}`}`);
    }
    // sshd passes no signal to a session of root. Each session is a process group.
    const stop = (): void => {
      const script = `kill -TERM -${Number(pid)} || kill -TERM ${Number(pid)}`;
      void runOn(this, script, AbortSignal.timeout(KILL_DEADLINE_MS))
        .catch(() => {})
        .then(() => {
          channel.stderr.resume();
          channel.resume().close();
        });
    };
    if (signal.aborted) stop();
    else signal.addEventListener('abort', stop);
    const release = (): void => signal.removeEventListener('abort', stop);
    exitCode.then(release, release);
    const ended = exitCode.catch((error) => (signal.aborted ? 143 : Promise.reject(error)));
    ended.catch(() => {});
    return { stdin: inputOf(channel), stdout: stdout.output, stderr: stderr.output, exitCode: ended };
  }

  /** sshd gives no reason. */
  private async whyRefused(path: string, signal: AbortSignal): Promise<Error> {
    const script = `socket=${shellQuote(path)}
      [ ! -S "$socket" ] || { [ -w "$socket" ] && echo ECONNREFUSED || echo EACCES; exit; }
      until socket=$(dirname "$socket"); [ -e "$socket" ]; do :; done
      [ -x "$socket" ] && echo ENOENT || echo EACCES`;
    const code = (await runOn(this, script, signal)).stdout.trim();
    const hint = code === 'ECONNREFUSED' ? ', or sshd does not allow forwarding' : '';
    return Object.assign(new Error(`connect ${code} ${path}${hint}`), { code });
  }
}

/** The host that `connected` gives, which it may have to wait for. */
export function patientHost(connected: (signal: AbortSignal) => Promise<Host>): Host {
  return {
    isLocal: false,
    spawn: async (script, signal) => (await connected(signal)).spawn(script, signal),
    connect: async (path, signal) => (await connected(signal)).connect(path, signal),
  };
}

/** sshd gives a command to the user's own shell. This holds no character that sh, csh or fish would read differently. */
function forAnyShell(script: string): string {
  const escaped = Buffer.from(script)
    .toString('latin1')
    .replace(/[^ -~]|['\\!]/g, (byte) => `\\0${byte.charCodeAt(0).toString(8).padStart(3, '0')}`);
  return `exec /bin/sh -c 'eval "set --; $(printf %b "$1")"' sh '${escaped}'`;
}
