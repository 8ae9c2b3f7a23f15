import { lstatSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import * as z from 'zod/mini';
import { decodeText } from '../shared/text-files.ts';
import { replaceDurably } from './files.ts';

/** The server's own rule, which nothing from the hub can change: the user that each project's tasks run as. */
const FILE = 'project-users.json';
/** Stands for every project that is not named. */
export const ANY_PROJECT = '*';

const schema = z.record(z.string(), z.string().check(z.minLength(1)));
export type ProjectUsers = z.infer<typeof schema>;

/** Throws if the file is damaged, since going on without it would run tasks as root. */
export function readProjectUsers(dataDir: string): ProjectUsers {
  const path = join(dataDir, FILE);
  // A link to nothing is a rule that cannot be read, and not the absence of one.
  if (!lstatSync(path, { throwIfNoEntry: false })) return {};
  try {
    return schema.parse(JSON.parse(decodeText(readFileSync(path))));
  } catch {
    throw new Error(`${resolve(path)} cannot be read. It must hold JSON like {"shop": "www-data"}`);
  }
}

/** A user of `undefined` unties that project. */
export function changeProjectUsers(
  dataDir: string,
  changes: Record<string, string | undefined>,
): ProjectUsers {
  const text = JSON.stringify({ ...readProjectUsers(dataDir), ...changes }, null, 2);
  replaceDurably(join(dataDir, FILE), `${text}\n`, 0o600);
  return JSON.parse(text);
}

/** The user that a task runs as, given the one that it asks for. */
export function userFor(ties: ProjectUsers, project: string, asked: string | undefined): string | undefined {
  const tied = Object.hasOwn(ties, project) ? ties[project] : ties[ANY_PROJECT];
  if (tied === undefined) return asked;
  if (asked === undefined || asked === tied) return tied;
  throw new Error(`this server runs the project ${project} only as the user ${tied}`);
}
