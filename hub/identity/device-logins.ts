import { randomInt } from 'node:crypto';
import type { DeviceLogin, SignedIn } from '../../shared/api/identity.ts';
import { MINUTE, SECOND } from '../../shared/units.ts';
import { ApiError, notFound, unauthorized } from '../api-error.ts';
import type { Db } from '../db/schema.ts';
import type { Sessions } from './sessions.ts';
import { hashToken, newToken } from './tokens.ts';

const LIFETIME_MS = 10 * MINUTE;
const POLL_SECONDS = 1;
const MAX_PENDING = 1000;
/** No vowels, so that no word is spelt, and nothing that looks like a digit. */
const LETTERS = 'BCDFGHJKLMNPQRSTVWXZ';

/** Signs in a command line by a short code, which its user enters in a browser anywhere. */
export class DeviceLogins {
  constructor(
    private readonly db: Db,
    private readonly sessions: Sessions,
  ) {}

  async start(ip: string, hubUrl: string): Promise<DeviceLogin> {
    const now = Date.now();
    await this.db.deleteFrom('deviceLogins').where('expiresAt', '<=', now).execute();
    if ((await this.db.selectFrom('deviceLogins').select('hash').execute()).length >= MAX_PENDING) {
      throw new ApiError(503, 'OVERLOADED', 'Too many sign-ins are waiting. Try again in a few minutes.');
    }
    const deviceCode = newToken('drd_');
    const userCode = Array.from({ length: 8 }, () => LETTERS[randomInt(LETTERS.length)]).join('');
    await this.db
      .insertInto('deviceLogins')
      .values({ hash: hashToken(deviceCode), userCode, ip, expiresAt: now + LIFETIME_MS })
      .execute();
    return {
      deviceCode,
      userCode: `${userCode.slice(0, 4)}-${userCode.slice(4)}`,
      // Without the code: having to type it keeps a link from a stranger from signing that stranger in.
      verificationUrl: `${hubUrl}/device`,
      expiresIn: LIFETIME_MS / SECOND,
      interval: POLL_SECONDS,
    };
  }

  /** Returns the address that asked. */
  async approve(typed: string, sessionId: string): Promise<string> {
    const approved = await this.db
      .updateTable('deviceLogins')
      .set({ sessionId })
      .where('userCode', '=', typed.toUpperCase().replace(/[\s-]/g, ''))
      .where('sessionId', 'is', null)
      .where('expiresAt', '>', Date.now())
      .returning('ip')
      .executeTakeFirst();
    if (!approved)
      throw notFound('That code is wrong, used or too old. Check it, or run "drover login" again.');
    return approved.ip;
  }

  /** Nothing while it waits for approval. After that it works once. */
  async redeem(deviceCode: string): Promise<SignedIn | undefined> {
    const hash = hashToken(deviceCode);
    const approver = await this.db.transaction().execute(async (tx) => {
      const login = await tx
        .selectFrom('deviceLogins')
        .selectAll()
        .where('hash', '=', hash)
        .executeTakeFirst();
      if (!login || login.expiresAt <= Date.now())
        throw unauthorized('The code was not entered in time. Run "drover login" again.');
      if (!login.sessionId) return undefined;
      await tx.deleteFrom('deviceLogins').where('hash', '=', hash).execute();
      return tx
        .selectFrom('sessions')
        .innerJoin('users', 'users.id', 'userId')
        .selectAll('users')
        .select('method')
        .where('sessions.id', '=', login.sessionId)
        .executeTakeFirstOrThrow();
    });
    return approver && this.sessions.open(approver, approver.method);
  }
}
