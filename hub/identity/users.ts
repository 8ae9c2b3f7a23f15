import type { Page } from '../../shared/api/fields.ts';
import type { NewUser, User, UserChange } from '../../shared/api/identity.ts';
import type { Role } from '../../shared/rights.ts';
import { ApiError, notFound } from '../api-error.ts';
import { flag } from '../db/columns.ts';
import { newId } from '../db/ids.ts';
import { groupBy } from '../db/in-groups.ts';
import type { Db, UserRow } from '../db/schema.ts';
import { isoTime, toPage } from '../http/paging.ts';
import type { Passwords } from './passwords.ts';

export function findUser(
  db: Db,
  column: 'id' | 'username' | 'email',
  value: string,
): Promise<UserRow | undefined> {
  return db.selectFrom('users').selectAll().where(column, '=', value).executeTakeFirst();
}

export async function requireUser(db: Db, username: string): Promise<UserRow> {
  const user = await findUser(db, 'username', username.toLowerCase());
  if (!user) throw notFound(`There is no user "${username}".`);
  return user;
}

export async function insertUser(
  tx: Db,
  fields: Pick<UserRow, 'username'> & Partial<UserRow>,
): Promise<UserRow> {
  const { username, email } = fields;
  if (await findUser(tx, 'username', username))
    throw new ApiError(409, 'NAME_TAKEN', `The user "${username}" exists.`);
  if (email && (await findUser(tx, 'email', email)))
    throw new ApiError(409, 'NAME_TAKEN', `Another user has the address ${email}.`);
  const blank = {
    email: null,
    passwordHash: null,
    isAdmin: 0,
    isActive: 1,
    isDev: 0,
    lastLogin: null,
  } as const;
  const user: UserRow = { ...blank, id: newId(), createdAt: Date.now(), ...fields };
  await tx.insertInto('users').values(user).execute();
  return user;
}

export async function presentUser(db: Db, user: UserRow): Promise<User> {
  return present(user, await db.selectFrom('members').selectAll().where('userId', '=', user.id).execute());
}

export class Users {
  constructor(
    private readonly db: Db,
    private readonly passwords: Passwords,
  ) {}

  async list({ limit, cursor }: { limit: number; cursor?: string | undefined }): Promise<Page<User>> {
    const page = this.db
      .selectFrom('users')
      .where('username', '>', cursor ?? '')
      .orderBy('username')
      .limit(limit + 1);
    const members = await this.db
      .selectFrom('members')
      .selectAll()
      .where('userId', 'in', page.select('id'))
      .execute();
    const byUser = groupBy(members, ({ userId }) => userId);
    return toPage(
      await page.selectAll().execute(),
      limit,
      ({ username }) => username,
      (row) => present(row, byUser.get(row.id) ?? []),
    );
  }

  async create({ username, password, email, isAdmin }: NewUser): Promise<User> {
    const passwordHash = password ? await this.passwords.hash(password) : null;
    const fields = { username, email: email ?? null, passwordHash, isAdmin: flag(isAdmin) };
    return present(await this.db.transaction().execute((tx) => insertUser(tx, fields)), []);
  }

  /** A new password, or being disabled, ends the user's sessions, other than `keepSession`. */
  async change(
    username: string,
    { isAdmin, isActive, password }: UserChange,
    keepSession = '',
  ): Promise<User> {
    const newHash = password && (await this.passwords.hash(password));
    return this.db.transaction().execute(async (tx) => {
      const user = await requireUser(tx, username);
      const values = {
        isAdmin: flag(isAdmin ?? user.isAdmin),
        isActive: flag(isActive ?? user.isActive),
        passwordHash: newHash || user.passwordHash,
      };
      await tx.updateTable('users').set(values).where('id', '=', user.id).execute();
      if (password || !values.isActive) {
        await tx
          .deleteFrom('sessions')
          .where('userId', '=', user.id)
          .where('id', '!=', keepSession)
          .execute();
      }
      return presentUser(tx, { ...user, ...values });
    });
  }

  /** With their sessions, keys, roles and secrets. Their runs stay. */
  delete(username: string): Promise<User> {
    return this.db.transaction().execute(async (tx) => {
      const user = await presentUser(tx, await requireUser(tx, username));
      await tx
        .deleteFrom('secrets')
        .where((eb) => eb.and({ scope: 'user', ownerId: user.id }))
        .execute();
      await tx.deleteFrom('users').where('id', '=', user.id).execute();
      return user;
    });
  }
}

function present(user: UserRow, memberships: { project: string; role: Role }[]): User {
  return {
    id: user.id,
    username: user.username,
    email: user.email,
    isAdmin: user.isAdmin === 1,
    isActive: user.isActive === 1,
    hasPassword: user.passwordHash !== null,
    roles: Object.fromEntries(memberships.map(({ project, role }) => [project, role])),
    createdAt: isoTime(user.createdAt),
    lastLogin: isoTime(user.lastLogin),
  };
}
