/**
 * Each change has its own passwords, sealed, and its tasks get those. The project's secret store has the set of the
 * change that is shown, and whatever else the app's data may depend on. A new install takes them from there.
 */
import { createHash } from 'node:crypto';
import { variableOf } from '../../shared/catalog/placeholders.ts';
import type { Setting } from '../../shared/catalog/template.ts';
import { ApiError } from '../api-error.ts';
import { flag } from '../db/columns.ts';
import type { ChangeRow, InstallRow } from '../db/install-tables.ts';
import { prepared } from '../db/prepared.ts';
import type { Db, SecretRow } from '../db/schema.ts';
import { contextOf } from '../db/sealed-columns.ts';
import type { SecretBox } from '../db/secret-box.ts';

export type Passwords = Map<string, { value: string; isGenerated: boolean }>;
export type AppKey = Pick<InstallRow, 'project' | 'name' | 'serverId'>;
type SecretKey = Pick<SecretRow, 'ownerId' | 'name'>;

const selectSecret = prepared((db, { ownerId, name }: SecretKey) =>
  db
    .selectFrom('secrets')
    .selectAll()
    .where('name', '=', name)
    .where('scope', '=', 'project')
    .where('ownerId', '=', ownerId),
);

const deleteSecret = prepared((db, { ownerId, name }: SecretKey) =>
  db
    .deleteFrom('secrets')
    .where('name', '=', name)
    .where('scope', '=', 'project')
    .where('ownerId', '=', ownerId),
);

const insertSecret = prepared((db, row: SecretRow) => db.insertInto('secrets').values(row));

export const deletePasswords = prepared((db, { installId }: { installId: string }) =>
  db.deleteFrom('secrets').where('installId', '=', installId),
);

/** It follows from the server and the app's name, so it outlasts the install's record. */
export function secretNameOf({ name, serverId }: AppKey, key: string): string {
  const place = createHash('sha256').update(`${serverId} ${name}`).digest('hex').slice(0, 12);
  const app = name.slice(0, 24).replaceAll('-', '_');
  return `${variableOf(key).replace('APP_', `APP_${app}_`)}_${place}`.toUpperCase();
}

export function originsOf({ origins }: Pick<ChangeRow, 'origins'>): Map<string, 'typed' | 'generated'> {
  return new Map(Object.entries(JSON.parse(origins)));
}

export class PasswordStore {
  constructor(private readonly box: SecretBox) {}

  seal(id: string, passwords: Passwords): Pick<ChangeRow, 'origins' | 'passwords'> {
    const entries = [...passwords];
    const origins = entries.map(([key, { isGenerated }]) => [key, isGenerated ? 'generated' : 'typed']);
    const text = JSON.stringify(entries.map(([key, { value }]) => [key, value]));
    return {
      origins: JSON.stringify(Object.fromEntries(origins)),
      passwords: entries.length > 0 ? this.box.seal(text, contextOf('installChanges', { id })) : null,
    };
  }

  open(change: Pick<ChangeRow, 'id' | 'origins' | 'passwords'>): Passwords {
    if (change.passwords === null) return new Map();
    const text = this.box.open(change.passwords, contextOf('installChanges', change));
    const origins = originsOf(change);
    const entries: [string, string][] = JSON.parse(text);
    return new Map(
      entries.map(([key, value]) => [key, { value, isGenerated: origins.get(key) === 'generated' }]),
    );
  }

  /** Those of these settings that the store has. One that a person has put there is neither trusted nor overwritten. */
  async kept(db: Db, app: AppKey, fields: Setting[]): Promise<Passwords> {
    const found: Passwords = new Map();
    for (const { key } of fields.filter(isPassword)) {
      const [row] = await selectSecret(db, { ownerId: app.project, name: secretNameOf(app, key) });
      if (!row) continue;
      if (row.appServerId !== app.serverId) {
        const message = `The secret ${row.name} was set by hand, and ${app.name} needs that name. Delete it, and give its value as the setting ${key}.`;
        throw new ApiError(409, 'NAME_TAKEN', message);
      }
      found.set(key, { value: this.valueOf(row), isGenerated: row.isGenerated === 1 });
    }
    return found;
  }

  /** Brings the store in line with a change. Passwords that its template does not know stay. */
  async publish(
    tx: Db,
    install: AppKey & { id: string },
    { fields, passwords }: { fields: Setting[]; passwords: Passwords },
    stamp: Pick<SecretRow, 'updatedBy' | 'updatedAt'>,
  ): Promise<void> {
    for (const { key } of fields.filter(isPassword)) {
      const secret = {
        scope: 'project',
        ownerId: install.project,
        name: secretNameOf(install, key),
      } as const;
      const password = passwords.get(key);
      const [row] = await selectSecret(tx, secret);
      if (row?.installId === install.id && this.valueOf(row) === password?.value) continue;
      if (row) await deleteSecret(tx, secret);
      if (!password) continue;
      await insertSecret(tx, {
        ...secret,
        ...stamp,
        value: this.box.seal(Buffer.from(password.value).toString('base64'), contextOf('secrets', secret)),
        reference: null,
        asFile: 0,
        forSsh: 0,
        installId: install.id,
        appServerId: install.serverId,
        isGenerated: flag(password.isGenerated),
      });
    }
  }

  private valueOf(row: SecretRow): string {
    return Buffer.from(this.box.open(row.value ?? '', contextOf('secrets', row)), 'base64').toString();
  }
}

export function isPassword({ type }: Setting): boolean {
  return type === 'password';
}
