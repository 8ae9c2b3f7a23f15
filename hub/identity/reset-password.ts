import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { passwordSchema } from '../../shared/api/identity.ts';
import { Trail } from '../audit/audit-log.ts';
import { DATABASE_FILE } from '../data-folder.ts';
import { requireOwnFormat } from '../db/migrate.ts';
import { openSqlite } from '../db/sqlite.ts';
import { Passwords } from './passwords.ts';
import { requireUser, Users } from './users.ts';

/** For whoever can write the hub's data folder. It works whether the hub is running or not. */
export async function resetPassword(
  dataDir: string,
  username: string,
  ask: () => Promise<string>,
): Promise<void> {
  const path = join(dataDir, DATABASE_FILE);
  if (!existsSync(path))
    throw new Error(`No hub has been started in ${dataDir}. Name its folder with --data.`);
  const db = openSqlite(path);
  try {
    await requireOwnFormat(db);
    await requireUser(db, username);
    const { data: password, error } = passwordSchema.safeParse(await ask());
    if (error) throw new Error(error.issues[0]?.message);
    const trail = new Trail().note({
      action: 'user.resetPassword',
      actor: `${userInfo().username} (on the hub's machine)`,
      target: username,
    });
    await trail.write(db, 'unknown');
    await new Users(db, new Passwords()).change(username, { password, isActive: true });
    await trail.write(db, 'ok');
  } finally {
    await db.destroy();
  }
}
