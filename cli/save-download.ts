import { randomBytes } from 'node:crypto';
import { createWriteStream, lstatSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';

/**
 * Where a file goes whose name a server chose. Throws unless that is inside `folder`, reached through no link,
 * and free or to be replaced.
 */
export function placeInside(folder: string, name: string, mayReplace: boolean): string {
  const parts = name.split('/');
  if (parts.some((part) => /^\.{0,2}$/.test(part) || part.includes(sep) || part.includes('\0'))) {
    throw new Error(`The name "${name}" would lead out of ${folder}, so nothing was saved.`);
  }
  let path = folder;
  for (const [index, part] of parts.entries()) {
    path = join(path, part);
    const there = lstatSync(path, { throwIfNoEntry: false });
    const isLast = index === parts.length - 1;
    if (!there) continue;
    if (isLast ? !there.isFile() : !there.isDirectory())
      throw new Error(`${path} is in the way. Choose another folder with --to.`);
    if (isLast && !mayReplace)
      throw new Error(`${path} exists. Choose another folder with --to, or replace it with --force.`);
  }
  return path;
}

/** The file appears only once it is whole. It is private, since artifacts are not masked. */
export async function saveDownload(body: Readable, path: string): Promise<void> {
  mkdirSync(dirname(path), { recursive: true });
  const draft = join(dirname(path), `.drover-${randomBytes(6).toString('hex')}.part`);
  try {
    await pipeline(body, createWriteStream(draft, { flags: 'wx', mode: 0o600 }));
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}
