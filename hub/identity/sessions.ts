import { errors, jwtVerify, SignJWT } from 'jose';
import type { SignedIn } from '../../shared/api/identity.ts';
import { DAY, HOUR, MINUTE, SECOND } from '../../shared/units.ts';
import { ApiError, unauthorized } from '../api-error.ts';
import { newId } from '../db/ids.ts';
import type { Db, UserRow } from '../db/schema.ts';
import type { SecretBox } from '../db/secret-box.ts';
import { hashToken, newToken } from './tokens.ts';
import { findUser, presentUser } from './users.ts';

const ACCESS_MS = HOUR;
export const IDLE_MS = 14 * DAY;
const LONGEST_MS = 90 * DAY;
/** Two commands or two tabs may refresh at the same moment. */
const RACE_MS = MINUTE;
const AUDIENCE = 'drover';

export const SESSION_OVER = 'This sign-in has ended. Sign in again, with: drover login';

/**
 * A session is a row. Its access token is a JWT that names the row, which is looked up on every request,
 * so ending a session takes effect at once. Its refresh token changes with each use.
 */
export class Sessions {
  constructor(
    private readonly db: Db,
    private readonly box: SecretBox,
  ) {}

  async open(user: UserRow, method: string): Promise<SignedIn> {
    if (!user.isActive)
      throw new ApiError(403, 'USER_DISABLED', 'This user has been disabled. Ask a hub admin.');
    const now = Date.now();
    const id = newId();
    const refreshToken = newToken('drr_');
    await this.db.transaction().execute(async (tx) => {
      // Checking a password takes long enough for it to be reset meanwhile.
      if ((await findUser(tx, 'id', user.id))?.passwordHash !== user.passwordHash)
        throw unauthorized(SESSION_OVER);
      const times = { createdAt: now, refreshedAt: now, expiresAt: now + IDLE_MS };
      await tx.deleteFrom('sessions').where('expiresAt', '<', now).execute();
      await tx
        .insertInto('sessions')
        .values({ id, userId: user.id, method, refreshHash: hashToken(refreshToken), ...times })
        .execute();
      await tx.updateTable('users').set({ lastLogin: now }).where('id', '=', user.id).execute();
    });
    return { ...(await this.accessFor(id, { ...user, lastLogin: now })), refreshToken };
  }

  async refresh(presented: string, now = Date.now()): Promise<SignedIn> {
    const hash = hashToken(presented);
    const refreshToken = newToken('drr_');
    const outcome = await this.db.transaction().execute(async (tx) => {
      const session = await tx
        .selectFrom('sessions')
        .selectAll()
        .where((eb) => eb.or([eb('refreshHash', '=', hash), eb('previousHash', '=', hash)]))
        .executeTakeFirst();
      const user = session && (await findUser(tx, 'id', session.userId));
      if (!session || !user || session.expiresAt <= now) return undefined;
      if (session.refreshHash !== hash) {
        if (now - session.refreshedAt < RACE_MS) return { id: session.id, user };
        // Two parties hold this session, and there is no telling which one is its owner.
        await tx.deleteFrom('sessions').where('id', '=', session.id).execute();
        return undefined;
      }
      const expiresAt = Math.min(now + IDLE_MS, session.createdAt + LONGEST_MS);
      const values = {
        refreshHash: hashToken(refreshToken),
        previousHash: hash,
        refreshedAt: now,
        expiresAt,
      };
      await tx.updateTable('sessions').set(values).where('id', '=', session.id).execute();
      return { id: session.id, user, refreshToken };
    });
    if (!outcome) throw unauthorized(SESSION_OVER);
    return { ...(await this.accessFor(outcome.id, outcome.user)), refreshToken: outcome.refreshToken };
  }

  async close(id: string): Promise<void> {
    await this.db.deleteFrom('sessions').where('id', '=', id).execute();
  }

  /** The session and the user that an access token names. */
  async verify(token: string): Promise<{ id: string; userId: string }> {
    try {
      const { payload } = await jwtVerify<{ sid: string }>(token, this.key, {
        algorithms: ['HS256'],
        audience: AUDIENCE,
      });
      return { id: payload.sid, userId: payload.sub ?? '' };
    } catch (error) {
      if (error instanceof errors.JWTExpired)
        throw new ApiError(401, 'TOKEN_EXPIRED', 'The token has expired. Refresh it.');
      throw unauthorized();
    }
  }

  /** Only the newest, so that a rotation of the encryption key also voids tokens made with a stolen one. */
  private get key(): Buffer {
    return this.box.signingKeys('sessions')[0];
  }

  private async accessFor(sessionId: string, user: UserRow): Promise<SignedIn> {
    const token = await new SignJWT({ sid: sessionId })
      .setProtectedHeader({ alg: 'HS256' })
      .setSubject(user.id)
      .setAudience(AUDIENCE)
      .setIssuedAt()
      .setExpirationTime(new Date(Date.now() + ACCESS_MS))
      .sign(this.key);
    return { token, expiresIn: ACCESS_MS / SECOND, user: await presentUser(this.db, user) };
  }
}
