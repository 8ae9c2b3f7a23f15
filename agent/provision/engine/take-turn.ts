import { text } from 'node:stream/consumers';
import { PIPELINE_LIMITS } from '../../../shared/catalog/pipeline-limits.ts';
import { shellQuote } from '../../../shared/shell-quote.ts';
import { formatDuration } from '../../../shared/units.ts';
import type { Host } from '../../hosts/host.ts';
import { unlessAborted } from '../../hosts/unless-aborted.ts';
import type { Work } from '../../runtimes/runtime.ts';
import { linesOf } from './lines.ts';
import { LOCK_FUNCTION } from './shell.ts';

export interface Turn {
  /** Also aborts if the lock is lost, as it is with an SSH connection. */
  signal: AbortSignal;
  /** Each command locks it, so the next turn also waits for one that has outlived its task. */
  busyFile: string;
  end(): Promise<void>;
}

/** A process on the server holds the lock until its input ends, so no crash can leave it locked. */
export async function takeTurn(
  host: Host,
  folder: string,
  { signal, say }: Pick<Work, 'signal' | 'say'>,
): Promise<Turn> {
  const script = `${LOCK_FUNCTION}
    set -e
    folder=${shellQuote(folder)}
    mkdir -p "$folder"
    chmod 700 "$folder"
    exec 9>>"$folder/turn" 8>>"$folder/busy"
    command -v flock >/dev/null || command -v perl >/dev/null || { echo 'it needs flock, from util-linux' >&2; exit 1; }
    d_lock -nx 9 && d_lock -nx 8 || { echo waiting; d_lock -x 9; d_lock -x 8; }
    exec 8>&-
    echo taken
    exec cat >/dev/null`;
  const stopping = new AbortController();
  const stopped = AbortSignal.any([signal, stopping.signal]);
  const holder = await host.spawn(script, stopped);
  const complaint = text(holder.stderr).catch(() => '');
  const { turnWaitMs } = PIPELINE_LIMITS;
  const late = new Error(`another install has been at work on it for over ${formatDuration(turnWaitMs)}`);
  const timer = setTimeout(() => stopping.abort(late), turnWaitMs);

  const taken = new Promise<void>((resolve, reject) => {
    const listen = async (): Promise<never> => {
      for await (const line of linesOf(holder.stdout)) {
        if (line === 'taken') resolve();
        else say('Waiting for another install on this server to end.');
      }
      await holder.exitCode;
      throw new Error(`the lock for installs could not be taken: ${(await complaint).trim()}`);
    };
    listen().catch(reject);
  });
  await unlessAborted(taken, stopped).finally(() => clearTimeout(timer));

  const lost = new AbortController();
  const ended = holder.exitCode.then(
    () => lost.abort(new Error('the process that held the lock for installs was ended')),
    (error) => lost.abort(error),
  );
  return {
    signal: AbortSignal.any([signal, lost.signal]),
    busyFile: `${folder}/busy`,
    end: () => {
      holder.stdin.end();
      return ended;
    },
  };
}
