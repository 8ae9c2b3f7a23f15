import { MINUTE } from '../../shared/units.ts';
import { unauthorized } from '../api-error.ts';
import type { Db, UserRow } from '../db/schema.ts';
import { isoTime } from '../http/paging.ts';
import type { Access } from './access.ts';
import { bearerOf, type Caller, type Credential } from './caller.ts';
import { SESSION_OVER, type Sessions } from './sessions.ts';
import type { TaskTokens } from './task-tokens.ts';
import { hashToken } from './tokens.ts';
import { findUser } from './users.ts';

/** `lastUsedAt` is only this exact, so that using a key seldom costs a write. */
const LAST_USE_MS = 5 * MINUTE;
/** With a space, which no user's name can have. */
const ADMIN_TOKEN_NAME = 'admin token';

export interface AuthenticatorParts {
  db: Db;
  sessions: Sessions;
  taskTokens: TaskTokens;
  adminToken: string;
  devAuth: boolean;
  /** Throws why it cannot be used. */
  checkJoinToken(token: string): Promise<{ id: string }>;
}

/** Turns a token into a caller, from what the database says now. */
export class Authenticator {
  private readonly adminHash: string;

  constructor(private readonly parts: AuthenticatorParts) {
    this.adminHash = hashToken(parts.adminToken);
  }

  /** A join token or a task's token is recognised only on the routes that are meant for it. */
  async credentialOf(token: string, access: Access | undefined): Promise<Credential> {
    if (access === 'join') return { kind: 'join', id: (await this.parts.checkJoinToken(token)).id };
    if (access === 'task') return { kind: 'task', id: this.parts.taskTokens.verify(token) };
    const hash = hashToken(token);
    if (hash === this.adminHash) return { kind: 'adminToken' };
    if (/^sk_(live|test)_/.test(token)) return { kind: 'apiKey', hash };
    return { kind: 'session', ...(await this.parts.sessions.verify(token)) };
  }

  async callerOf(credential: Credential): Promise<Caller> {
    const { db } = this.parts;
    switch (credential.kind) {
      case 'adminToken':
        return { id: 'admin', name: ADMIN_TOKEN_NAME, credential, isAdmin: true, roles: 'all' };
      case 'session': {
        const session = await db
          .selectFrom('sessions')
          .selectAll()
          .where('id', '=', credential.id)
          .executeTakeFirst();
        const user = session && session.expiresAt > Date.now() && (await this.activeUser(session.userId));
        if (!user) throw unauthorized(SESSION_OVER);
        return { id: `user:${user.id}`, name: user.username, credential, ...(await this.rightsOf(user)) };
      }
      case 'apiKey':
        return this.callerOfKey(credential);
      case 'task': {
        const task = await db
          .selectFrom('tasks')
          .select('awaited')
          .where('id', '=', credential.id)
          .executeTakeFirst();
        if (!task?.awaited) throw unauthorized('The task of this token has ended.');
        return bearerOf(credential);
      }
      case 'join':
        return bearerOf(credential);
    }
  }

  /** Whose a credential was, for the audit log, when it no longer counts. */
  async formerHolder(credential: Credential): Promise<string | undefined> {
    const { db } = this.parts;
    if (credential.kind === 'session') return (await findUser(db, 'id', credential.userId))?.username;
    if (credential.kind !== 'apiKey') return undefined;
    const key = await db
      .selectFrom('apiKeys')
      .select(['createdBy', 'name'])
      .where('hash', '=', credential.hash)
      .executeTakeFirst();
    return key && `${key.createdBy} (key ${key.name})`;
  }

  private async callerOfKey(credential: Extract<Credential, { kind: 'apiKey' }>): Promise<Caller> {
    const { db } = this.parts;
    const now = Date.now();
    const row = await db
      .selectFrom('apiKeys')
      .selectAll()
      .where('hash', '=', credential.hash)
      .executeTakeFirst();
    if (!row) throw unauthorized();
    if (row.revokedAt) throw unauthorized(`The API key ${row.prefix}… has been revoked.`);
    if (row.expiresAt <= now)
      throw unauthorized(`The API key ${row.prefix}… expired at ${isoTime(row.expiresAt)}.`);
    const user = row.userId ? await this.activeUser(row.userId) : undefined;
    if (row.userId && !user) throw unauthorized(`The owner of the API key ${row.prefix}… has been disabled.`);
    if (now - (row.lastUsedAt ?? 0) > LAST_USE_MS) {
      // A full disk must not lock keys out of reading.
      await db
        .updateTable('apiKeys')
        .set({ lastUsedAt: now })
        .where('id', '=', row.id)
        .execute()
        .catch(() => {});
    }
    const owner = user ? await this.rightsOf(user) : { isAdmin: true, roles: 'all' as const };
    const key = { scopes: JSON.parse(row.scopes), project: row.project, isTest: row.isTest === 1 };
    const isAdmin = owner.isAdmin && !key.project && key.scopes.includes('access:admin');
    return {
      ...owner,
      id: `key:${row.id}`,
      name: `${user?.username ?? ADMIN_TOKEN_NAME} (key ${row.name})`,
      credential,
      isAdmin,
      key,
    };
  }

  private async activeUser(id: string): Promise<UserRow | undefined> {
    const user = await findUser(this.parts.db, 'id', id);
    return user?.isActive && (!user.isDev || this.parts.devAuth) ? user : undefined;
  }

  private async rightsOf({
    id,
    username,
    isAdmin,
  }: UserRow): Promise<Pick<Caller, 'userId' | 'username' | 'isAdmin' | 'roles'>> {
    if (isAdmin) return { userId: id, username, isAdmin: true, roles: 'all' };
    const rows = await this.parts.db
      .selectFrom('members')
      .select(['project', 'role'])
      .where('userId', '=', id)
      .execute();
    return {
      userId: id,
      username,
      isAdmin: false,
      roles: new Map(rows.map(({ project, role }) => [project, role])),
    };
  }
}
