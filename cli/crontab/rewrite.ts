import { createHash } from 'node:crypto';
import { SECOND } from '../../shared/units.ts';
import { failureOf, hubTime, runScript, stdoutOf, type Where } from './remote.ts';
import script from './rewrite.sh';

const LEFT_AS_IT_WAS = 3;

export interface Edit {
  file: string;
  /** As it was read. */
  bytes: Buffer;
  /** What goes before a line, by the line's number. */
  markers: Map<number, string>;
}

export interface Rewriting extends Where {
  root: string;
  /** A slot is near, so the edit must keep clear of the moment at which cron reads its files. */
  isCareful: boolean;
}

export interface Rewritten {
  /** By the server's clock. */
  at: number;
  backup: string;
}

/** No crontab was changed, for certain. */
export class NotRewritten extends Error {}

/** Puts the markers before their lines. Every other byte stays. */
export function commentOut(rewriting: Rewriting, edits: Edit[]): Promise<Rewritten> {
  return rewrite(
    rewriting,
    edits.flatMap((edit) => argumentsFor(edit, edit.bytes, (marker) => `s|^|${marker}|`)),
  );
}

export function commentIn(rewriting: Rewriting, edits: Edit[]): Promise<Rewritten> {
  const marked = ({ bytes, markers }: Edit): Buffer => {
    const lines = bytes.toString('latin1').split('\n');
    return Buffer.from(
      lines.map((line, index) => (markers.get(index + 1) ?? '') + line).join('\n'),
      'latin1',
    );
  };
  return rewrite(
    rewriting,
    edits.flatMap((edit) => argumentsFor(edit, marked(edit), (marker) => `s|^${marker}||`)),
  );
}

function argumentsFor(
  { file, markers }: Edit,
  expected: Buffer,
  command: (marker: string) => string,
): string[] {
  const program = [...markers].map(([line, marker]) => `${line}${command(marker)}`).join('\n');
  return [file, createHash('sha256').update(expected).digest('hex'), program];
}

async function rewrite(rewriting: Rewriting, edits: string[]): Promise<Rewritten> {
  const { hub, root, isCareful } = rewriting;
  const now = String((await hubTime(hub)) / SECOND);
  const [task] = (await runScript(rewriting, script, [root, now, isCareful ? 'careful' : 'now', ...edits]))
    .tasks;
  if (!task) throw new NotRewritten('the server is gone');
  if (task.exitCode === LEFT_AS_IT_WAS || task.status === 'unreachable')
    throw new NotRewritten(failureOf(task));
  if (task.status !== 'completed') throw new Error(failureOf(task));
  const [seconds, backup = ''] = (await stdoutOf(hub, task)).trim().split('\t');
  return { at: Number(seconds) * SECOND, backup };
}
