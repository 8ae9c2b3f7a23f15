import { scryptSync } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { DATABASE_FILE } from '../../hub/data-folder.ts';
import type { NewApiKey, SignedIn } from '../../shared/api/identity.ts';
import type { Role } from '../../shared/rights.ts';
import { MINUTE } from '../../shared/units.ts';
import type { Fleet } from './fleet.ts';
import type { Finished, Process } from './process.ts';

export const PASSWORD = 'correct horse battery';
/** For tests that sign in more often than a person does. */
export const MANY_SIGN_INS = ['--sign-in-limit', '1000'];

export interface Answer {
  status: number;
  headers: Headers;
  // biome-ignore lint/suspicious/noExplicitAny: each test knows what it asked for
  body: any;
}

/** Whoever holds one token, or none. */
export class Person {
  constructor(
    private readonly fleet: Fleet,
    readonly token?: string,
  ) {}

  /** `request` is a method and a path under /api/v1. It does not throw for a refusal. */
  async ask(request: string, body?: unknown, headers: Record<string, string> = {}): Promise<Answer> {
    const [method, path] = request.split(' ');
    const response = await fetch(`${this.fleet.url}/api/v1${path}`, {
      method,
      redirect: 'manual',
      headers: {
        ...(this.token && { authorization: `Bearer ${this.token}` }),
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...headers,
      },
      body: body === undefined ? undefined : JSON.stringify(body),
    });
    const text = await response.text();
    const isJson = response.headers.get('content-type')?.includes('json');
    return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text };
  }

  async status(request: string, body?: unknown, headers?: Record<string, string>): Promise<number> {
    return (await this.ask(request, body, headers)).status;
  }

  async key(request: object): Promise<Person & { id: string }> {
    const { key, id }: NewApiKey = (await this.ask('POST /apikeys', { name: 'test', ...request })).body;
    return Object.assign(new Person(this.fleet, key), { id });
  }

  spawnCli(...args: string[]): Process {
    return this.fleet.spawnCli(args, { env: { DROVER_TOKEN: this.token } });
  }

  cli(...args: string[]): Promise<Finished> {
    return this.spawnCli(...args).finished;
  }
}

export function adminOf(fleet: Fleet): Person {
  return new Person(fleet, fleet.token);
}

export async function signIn(fleet: Fleet, username: string, password = PASSWORD): Promise<Person> {
  return new Person(
    fleet,
    (await fleet.api<SignedIn>('/auth/login', { method: 'POST', body: { username, password } })).token,
  );
}

/** Adds a user, and the projects that it is to have a role in, and signs in. */
export async function addPerson(
  fleet: Fleet,
  username: string,
  roles: Record<string, Role> | 'hub admin' = {},
): Promise<Person> {
  await fleet.api('/users', {
    method: 'POST',
    body: { username, email: `${username}@example.test`, isAdmin: roles === 'hub admin' },
  });
  storeCheapPassword(fleet, username);
  for (const [project, role] of Object.entries(roles === 'hub admin' ? {} : roles)) {
    await adminOf(fleet).ask('POST /projects', { name: project });
    await fleet.api(`/projects/${project}/members/${username}`, { method: 'PUT', body: { role } });
  }
  return signIn(fleet, username);
}

/**
 * Turns an invited user into one with a password. A stored hash names its own cost, and at the hub's, each sign-in
 * would take a quarter of a second.
 */
function storeCheapPassword(fleet: Fleet, username: string): void {
  const key = scryptSync(PASSWORD, 'salt', 32, { N: 16, r: 1, p: 1 }).toString('base64url');
  const database = new Database(join(fleet.hubDir, DATABASE_FILE), { fileMustExist: true, timeout: MINUTE });
  database
    .prepare('update users set "passwordHash" = ?, email = null where username = ?')
    .run(`scrypt$16$1$1$salt$${key}`, username);
  database.close();
}

/** Runs the CLI with something on its stdin. */
export function cliWithInput(
  fleet: Fleet,
  args: string[],
  input: string | Buffer,
  env?: NodeJS.ProcessEnv,
): Promise<Finished> {
  const cli = fleet.spawnCli(args, { env });
  cli.child.stdin?.end(input);
  return cli.finished;
}

/** The environment of a machine that has neither the hub's folder nor any login yet. */
export function otherMachine(fleet: Fleet, name: string): NodeJS.ProcessEnv {
  mkdirSync(join(fleet.dir, name));
  return { HOME: join(fleet.dir, name), DROVER_DATA: '' };
}
