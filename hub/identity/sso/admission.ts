import { usernameSchema } from '../../../shared/api/identity.ts';
import { forbidden } from '../../api-error.ts';
import type { Db, UserRow } from '../../db/schema.ts';
import { findUser, insertUser } from '../users.ts';
import type { Person } from './protocol.ts';
import type { Provider } from './providers.ts';

/** The address under which a person may sign in. Domains match exactly, in any letter case. */
export function admittedEmail(
  { type, domains }: Pick<Provider, 'type' | 'domains'>,
  { emails, hostedDomain }: Person,
): string {
  if (emails.length === 0) throw forbidden('The provider has no verified e-mail address for you.');
  // Only ASCII is folded: the Kelvin sign would become a "k".
  const folded = emails.map((email) => email.replace(/[A-Z]/g, (letter) => letter.toLowerCase()));
  const email = folded.find(
    (address) => domains.length === 0 || domains.includes(address.slice(address.lastIndexOf('@') + 1)),
  );
  if (!email || !/^[^@]+@[^@]+$/.test(email))
    throw forbidden(`${emails[0]} is not in a domain that may sign in here.`);
  // Anyone can make a private Google account with a work address, and keeps it after leaving.
  if (type === 'google' && domains.length > 0 && !hostedDomain && !email.endsWith('@gmail.com')) {
    throw forbidden(`${email} is a private Google account. Use the one that your organisation manages.`);
  }
  return email;
}

/**
 * The user that a person is. One who is new gets no rights. An address alone never takes over a user
 * who has another way in: it only claims one that an admin has made for it.
 */
export function userFor(db: Db, issuer: string, subject: string, email: string): Promise<UserRow> {
  return db.transaction().execute(async (tx) => {
    const known = await tx
      .selectFrom('identities')
      .select('userId')
      .where((eb) => eb.and({ issuer, subject }))
      .executeTakeFirst();
    if (known) return (await findUser(tx, 'id', known.userId)) as UserRow;

    const invited = await findUser(tx, 'email', email);
    const isClaimed =
      invited &&
      (await tx
        .selectFrom('identities')
        .select('subject')
        .where('userId', '=', invited.id)
        .executeTakeFirst());
    if (invited?.passwordHash || isClaimed)
      throw forbidden(`${email} belongs to a user who signs in another way.`);
    if (!invited && usernameSchema.safeParse(email).data !== email) {
      throw forbidden(`${email} cannot be a user name. Ask a hub admin to add a user with this address.`);
    }
    const user = invited ?? (await insertUser(tx, { username: email, email }));
    await tx.insertInto('identities').values({ issuer, subject, userId: user.id }).execute();
    return user;
  });
}
