import { PassThrough } from 'node:stream';
import { REMOTE_LIMITS } from '../../shared/link/features.ts';
import { LinkError } from '../../shared/link/link-error.ts';
import { REMOTE_STREAMS } from '../../shared/link/methods.ts';
import { cliCalls } from '../ai/clis/methods.ts';
import { socketOver } from '../hosts/ssh-streams.ts';
import type { Methods, StreamHandler } from '../link/responder.ts';
import { appCalls } from '../provision/calls.ts';
import { relay } from '../remote/terminals.ts';
import { runtimeMethods } from '../runtimes/methods.ts';
import type { Runtimes } from '../runtimes/registry.ts';
import type { Site } from './site.ts';

/** The calls and streams of an SSH server. Everything acts as the user that has logged in. */
export function sshMethods(site: Site, runtimes: Runtimes): Methods {
  const { calls, streams } = runtimeMethods(async () => runtimes);
  const noFiles = (): Promise<never> =>
    Promise.reject(new LinkError('NOT_SUPPORTED', 'an SSH server has no file browser. Install its agent'));
  return {
    calls: {
      ...calls,
      ...cliCalls(site.host),
      ...appCalls(async () => runtimes),
      'files.list': noFiles,
      'files.preview': noFiles,
    },
    streams: { ...streams, 'files.read': noFiles, 'terminal.open': terminalsOf(site) },
  };
}

/** sshd makes the terminal, and hangs up on its shell when the session closes. */
function terminalsOf({ pool, facts }: Site): StreamHandler {
  let open = 0;
  return async (asked, stream, accept) => {
    const { term, cols, rows } = REMOTE_STREAMS['terminal.open'].params.parse(asked);
    if (open >= REMOTE_LIMITS.terminalsPerServer)
      throw new LinkError('BUSY', `${open} terminals are open on it already. Close one`);
    open++;
    try {
      const { channel, exitCode } = await pool.session((client, done) =>
        client.shell({ term, cols, rows }, done),
      );
      const socket = socketOver(channel, pool.closed);
      // Apart from the socket, since closing that at the end of the output would cost the exit code.
      const output = socket.pipe(new PassThrough());
      try {
        stream.closed.throwIfAborted();
        accept({ user: facts.user });
        const type = (data: Buffer): Promise<void> =>
          new Promise((resolve) => socket.write(data, () => resolve()));
        const resize = (size: { cols: number; rows: number }): void =>
          channel.setWindow(size.rows, size.cols, 0, 0);
        return { exitCode: await relay({ output, exitCode, type, resize }, stream) };
      } finally {
        socket.destroy();
      }
    } finally {
      open--;
    }
  };
}
