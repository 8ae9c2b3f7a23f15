import { mkdir, open, readFile, rename } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import Database from 'better-sqlite3';
import { errorCode } from '../shared/errors.ts';
import { ADMIN_TOKEN_FILE } from '../shared/hub-address.ts';
import { decodeText } from '../shared/text-files.ts';
import { newToken } from './identity/tokens.ts';

export const DATABASE_FILE = 'drover.db';

/** Keeps a second hub out. The system drops SQLite's lock with the process, however that ends. */
export async function lockDataFolder(dataDir: string): Promise<{ release(): void }> {
  await mkdir(dataDir, { recursive: true, mode: 0o700 });
  const lock = new Database(join(dataDir, 'hub.lock'), { timeout: 1000 });
  try {
    lock.pragma('journal_mode = memory');
    lock.exec('begin exclusive');
  } catch (error) {
    lock.close();
    if (errorCode(error) !== 'SQLITE_BUSY') throw error;
    throw new Error(
      `Another hub is already running on ${dataDir}. Stop it, or give this one its own --data.`,
    );
  }
  return { release: () => lock.close() };
}

/** The file is the token's only home: delete it and restart to get a new one. */
export async function loadAdminToken(dataDir: string): Promise<string> {
  const path = join(dataDir, ADMIN_TOKEN_FILE);
  const token = (await readText(path)) ?? newToken('dra_');
  if (!/^[\x21-\x7e]{24,}$/.test(token)) {
    throw new Error(`${path} must hold one token of 24 characters or more. Delete it to get a new one.`);
  }
  await writePrivateFile(path, `${token}\n`);
  return token;
}

/** Atomic and durable. It leaves a file alone that already says the same, so a full disk need not stop a start. */
export async function writePrivateFile(path: string, content: string): Promise<void> {
  if ((await readText(path)) === content.trim()) return;
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  const file = await open(`${path}.new`, 'w', 0o600);
  try {
    await file.writeFile(content);
    await file.sync();
  } finally {
    await file.close();
  }
  await rename(`${path}.new`, path);
  await syncFolder(dirname(path));
}

export async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}

export async function readText(path: string): Promise<string | undefined> {
  try {
    return decodeText(await readFile(path)).trim();
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}
