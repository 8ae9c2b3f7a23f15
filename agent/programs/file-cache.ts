import { createHash } from 'node:crypto';
import {
  createReadStream,
  createWriteStream,
  mkdirSync,
  readdirSync,
  renameSync,
  statSync,
  utimesSync,
} from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { TaskSpec } from '../../shared/link/messages.ts';
import { MB } from '../../shared/units.ts';
import { removeQuietly } from '../files.ts';
import { fetchProgramFile, WrongAnswer } from './fetch-file.ts';

/** In the agent's data folder, which no other user can enter. Each task gets a copy of its own. */
const CACHE_FOLDER = 'files';
const CACHE_BYTES = 256 * MB;
const CACHE_FILES = 200;

type ProgramFile = NonNullable<TaskSpec['file']>;

/** Writes a task's program to `path`, from the cache or else from the hub. Either way, its hash is checked. */
export async function copyProgramFile(
  file: ProgramFile,
  token: string,
  path: string,
  signal: AbortSignal,
): Promise<void> {
  const cached = join(CACHE_FOLDER, file.sha256);
  const save = (source: Readable): Promise<void> => saveChecked(source, file, path, signal);
  try {
    await save(createReadStream(cached));
    utimesSync(cached, new Date(), new Date());
  } catch {
    await fetchProgramFile(token, save, signal);
    // Without the cache, the next task only has to fetch it again.
    await addToCache(path, cached).catch(() => {});
  }
}

async function saveChecked(
  source: Readable,
  file: ProgramFile,
  path: string,
  signal: AbortSignal,
): Promise<void> {
  async function* checked(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    const hash = createHash('sha256');
    let size = 0;
    for await (const chunk of chunks) {
      size += chunk.length;
      hash.update(chunk);
      if (size > file.size) break;
      yield chunk;
    }
    if (hash.digest('hex') !== file.sha256)
      throw new WrongAnswer('what it sent does not have the right SHA-256');
  }
  await pipeline(source, checked, createWriteStream(path, { mode: 0o600 }), { signal });
}

async function addToCache(path: string, cached: string): Promise<void> {
  mkdirSync(CACHE_FOLDER, { recursive: true, mode: 0o700 });
  const draft = `${cached}.${performance.now()}`;
  try {
    await copyFile(path, draft);
    renameSync(draft, cached);
  } finally {
    removeQuietly(draft);
  }
  trimCache(CACHE_FOLDER);
}

/** Keeps the files that were used last. */
export function trimCache(folder: string, maxBytes = CACHE_BYTES): void {
  const files = readdirSync(folder)
    .map((name) => ({ path: join(folder, name), stats: statSync(join(folder, name)) }))
    .sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs);
  let total = 0;
  for (const [index, { path, stats }] of files.entries()) {
    total += stats.size;
    if (total > maxBytes || index >= CACHE_FILES) removeQuietly(path);
  }
}
