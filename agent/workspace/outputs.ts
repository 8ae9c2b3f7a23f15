import { OUTPUT_NAME, TRAY_LIMITS } from '../../shared/link/tray-limits.ts';
import { formatSize } from '../../shared/units.ts';
import { type GuardedFolder, readableName, Unreadable, whyUnreadable } from './guarded-folder.ts';

export interface Outputs {
  values: Record<string, string>;
  refused: { name: string; problem: string }[];
}

/** Each file is one value. One that does not fit is left out whole, since a part of a value is a wrong value. */
export function readOutputs(folder: GuardedFolder, mask: (bytes: Buffer) => string): Outputs {
  const { outputs: most, outputBytes, allOutputBytes } = TRAY_LIMITS;
  const values = new Map<string, string>();
  const refused: Outputs['refused'] = [];
  let room: number = allOutputBytes;
  for (const name of folder.names(2 * most)) {
    try {
      if (!OUTPUT_NAME.test(name))
        throw new Unreadable('a name is letters, digits, dots, dashes and underscores');
      if (values.size >= most) throw new Unreadable(`a task can have ${most}`);
      const bytes = folder.read(name, 0, outputBytes + 1);
      if (bytes.length > outputBytes) throw new Unreadable(`it is over ${formatSize(outputBytes)}`);
      if (bytes.length > room) throw new Unreadable(`together they are over ${formatSize(allOutputBytes)}`);
      if (bytes.includes(0)) throw new Unreadable('it is not text');
      room -= bytes.length;
      values.set(name, withoutFinalNewlines(mask(bytes)));
    } catch (error) {
      refused.push({ name: readableName(name), problem: whyUnreadable(error) });
    }
  }
  return { values: Object.fromEntries(values), refused };
}

function withoutFinalNewlines(text: string): string {
  let end = text.length;
  while (text[end - 1] === '\n' || text[end - 1] === '\r') end--;
  return text.slice(0, end);
}
