import { isUtf8 } from 'node:buffer';
import { constants } from 'node:fs';
import { open, readdir, realpath, stat } from 'node:fs/promises';
import { isAbsolute, join, posix, sep } from 'node:path';
import { errorCode, errorMessage } from '../../shared/errors.ts';
import { LIMITS } from '../../shared/limits.ts';
import { decodeText } from '../../shared/text-files.ts';
import { formatSize } from '../../shared/units.ts';
import { invalid } from '../api-error.ts';

const MAX_ENTRIES = 10_000;
const MAX_DEPTH = 8;

/** The folder on the hub from which jobs can take their scripts. Nothing outside it, and nothing hidden, is read. */
export class ScriptsFolder {
  constructor(private readonly root: string) {}

  /** The paths of its files, in order. Links are listed, and judged when they are read. */
  async list(): Promise<string[]> {
    const paths: string[] = [];
    let seen = 0;
    const walk = async (folder: string, depth: number): Promise<void> => {
      const entries = await readdir(join(this.root, folder), { withFileTypes: true }).catch(() => []);
      for (const entry of entries) {
        if (entry.name.startsWith('.') || ['node_modules', '__pycache__'].includes(entry.name)) continue;
        if (++seen > MAX_ENTRIES) throw invalid(`The scripts folder has over ${MAX_ENTRIES} entries.`);
        if (!entry.isDirectory()) paths.push(posix.join(folder, entry.name));
        else if (depth < MAX_DEPTH) await walk(posix.join(folder, entry.name), depth + 1);
      }
    };
    await walk('', 1);
    return paths.sort();
  }

  /** Text comes back as clean UTF-8, however it was saved. Anything else comes back as it is. */
  async read(path: string): Promise<{ bytes: Buffer; modifiedAt: number }> {
    const real = await this.resolve(path);
    // Without waiting, in case it is a pipe.
    const file = await open(real, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK).catch(
      (error) => {
        throw invalid(`The hub cannot read ${path}: ${errorCode(error) ?? errorMessage(error)}.`);
      },
    );
    try {
      const opened = await file.stat();
      // A folder on its way could have been swapped for a link since the check.
      const again = await stat(await this.resolve(path));
      if (!opened.isFile() || again.ino !== opened.ino || again.dev !== opened.dev)
        throw invalid(`${path} is not a file.`);
      if (opened.size === 0) throw invalid(`${path} is empty.`);
      if (opened.size > LIMITS.scriptFileBytes)
        throw invalid(`${path} is over the limit of ${formatSize(LIMITS.scriptFileBytes)}.`);
      return { bytes: cleaned(await file.readFile(), path), modifiedAt: Math.round(opened.mtimeMs) };
    } finally {
      await file.close();
    }
  }

  private async resolve(path: string): Promise<string> {
    const outside = invalid(
      `${path} is hidden, or not inside the hub's scripts folder. See: drover jobs scripts`,
    );
    if (isAbsolute(path) || path.includes('\0') || isHidden(posix.normalize(path))) throw outside;
    const [root, real] = await Promise.all([realpath(this.root), realpath(join(this.root, path))]).catch(
      () => {
        throw invalid(`There is no file ${path} in the hub's scripts folder. See: drover jobs scripts`);
      },
    );
    if (!real.startsWith(root + sep) || isHidden(real.slice(root.length))) throw outside;
    return real;
  }
}

function isHidden(path: string): boolean {
  return path.split('/').some((part) => part.startsWith('.'));
}

function cleaned(bytes: Buffer, path: string): Buffer {
  const [first, second, third, fourth] = bytes;
  const hasMark = (first === 0xff && second === 0xfe) || (first === 0xfe && second === 0xff);
  const isUtf16 = hasMark || (first && !second && third && !fourth) || (!first && second && !third && fourth);
  if (!isUtf16 && bytes.includes(0)) return bytes;
  if (!isUtf16 && !isUtf8(bytes)) {
    const line = bytes.toString().split('\ufffd', 1)[0]?.split('\n').length;
    throw invalid(`${path} is not UTF-8 text: see line ${line}. Save it as UTF-8.`);
  }
  const text = isUtf16 ? decodeText(bytes) : bytes.toString().replace(/^\ufeff/, '');
  // A lone carriage return is a line end only where there is no other kind.
  const lines = text.includes('\n') ? text.replaceAll('\r\n', '\n') : text.replaceAll('\r', '\n');
  if (lines.trim() === '') throw invalid(`${path} is empty.`);
  return Buffer.from(lines.replace(/(?<!\n)$/, '\n'));
}
