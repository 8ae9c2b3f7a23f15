import { RateLimiterMemory } from 'rate-limiter-flexible';
import type { SignedIn } from '../../shared/api/identity.ts';
import { DAY } from '../../shared/units.ts';
import { ApiError, forbidden } from '../api-error.ts';
import type { Trail } from '../audit/audit-log.ts';
import type { Db, UserRow } from '../db/schema.ts';
import { readSetting, writeSetting } from '../db/settings.ts';
import type { Passwords } from './passwords.ts';
import type { Sessions } from './sessions.ts';
import { hashToken, newToken } from './tokens.ts';
import { findUser, insertUser } from './users.ts';

const SETUP = 'setupToken';
const DEV_USER = 'developer';

/** The ways to become signed in that need no outside provider: the set-up link, a password, and development mode. */
export class SignIn {
  /** For each user name, from all addresses together. */
  private readonly guesses = new RateLimiterMemory({ points: 50, duration: 3600 });

  constructor(
    private readonly db: Db,
    private readonly passwords: Passwords,
    private readonly sessions: Sessions,
  ) {}

  async status(): Promise<{ setupRequired: boolean; hasUsers: boolean }> {
    const hasUsers = await this.db.selectFrom('users').select('id').where('isDev', '=', 0).executeTakeFirst();
    return { setupRequired: !(await hasAdmin(this.db)), hasUsers: hasUsers !== undefined };
  }

  /** While there is no admin: a token for the link that makes one. It replaces any before it, and lasts a day. */
  async newSetupToken(): Promise<string | undefined> {
    if (await hasAdmin(this.db)) return undefined;
    const token = newToken('drs_');
    await writeSetting(this.db, SETUP, `${hashToken(token)} ${Date.now() + DAY}`);
    return token;
  }

  async setUp(token: string, username: string, password: string): Promise<SignedIn> {
    await checkSetupToken(this.db, token);
    const passwordHash = await this.passwords.hash(password);
    const user = await this.db.transaction().execute(async (tx) => {
      await checkSetupToken(tx, token);
      await writeSetting(tx, SETUP, '');
      return insertUser(tx, { username, passwordHash, isAdmin: 1 });
    });
    return this.sessions.open(user, 'password');
  }

  async withPassword(username: string, password: string, trail: Trail): Promise<SignedIn> {
    const user = await findUser(this.db, 'username', username);
    // Only a name that exists is recorded. Any other could be a password typed into the wrong field.
    trail.note({ target: user?.username });
    return this.sessions.open(await this.requirePassword(username, user, password, 401), 'password');
  }

  async confirmPassword(username: string, password: string): Promise<void> {
    await this.requirePassword(username, await findUser(this.db, 'username', username), password, 403);
  }

  async asDeveloper(): Promise<SignedIn> {
    const user = await this.db.transaction().execute(async (tx) => {
      const existing = await tx.selectFrom('users').selectAll().where('isDev', '=', 1).executeTakeFirst();
      return existing ?? insertUser(tx, { username: DEV_USER, isAdmin: 1, isDev: 1 });
    });
    return this.sessions.open(user, 'dev');
  }

  private async requirePassword(
    name: string,
    user: UserRow | undefined,
    password: string,
    status: 401 | 403,
  ): Promise<UserRow> {
    await this.guesses.consume(name).catch(() => {
      throw new ApiError(
        429,
        'RATE_LIMIT_EXCEEDED',
        'There were too many wrong passwords for this user. Try again in an hour.',
      );
    });
    const isRight = await this.passwords.matches(password, user?.isDev ? null : user?.passwordHash);
    if (!user || !isRight)
      throw new ApiError(status, 'WRONG_PASSWORD', 'The user name or the password is wrong.');
    await this.guesses.reward(name);
    return user;
  }
}

async function hasAdmin(db: Db): Promise<boolean> {
  return !!(await db
    .selectFrom('users')
    .select('id')
    .where((eb) => eb.and({ isAdmin: 1, isDev: 0 }))
    .executeTakeFirst());
}

async function checkSetupToken(db: Db, token: string): Promise<void> {
  if (await hasAdmin(db)) throw forbidden('This hub has been set up already. Sign in instead.');
  const [hash, expiresAt] = ((await readSetting(db, SETUP)) ?? '').split(' ');
  if (hash !== hashToken(token) || Number(expiresAt) <= Date.now()) {
    throw forbidden('This set-up link is not valid. The hub prints a new one each time it starts.');
  }
}
