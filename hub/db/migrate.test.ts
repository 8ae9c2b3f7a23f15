import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { MIGRATIONS, migrate } from './migrate.ts';
import { readSetting, writeSetting } from './settings.ts';
import { openSqlite } from './sqlite.ts';

test('a migration that fails leaves nothing behind', async () => {
  const db = openSqlite(':memory:');
  const create = (tx) => sql`create table half (id text)`.execute(tx);
  const failing = (tx) => create(tx).then(() => Promise.reject(new Error('power cut')));
  await expect(migrate(db, [...MIGRATIONS, failing])).rejects.toThrow('power cut');
  await expect(migrate(db, [...MIGRATIONS, create])).resolves.toBeUndefined();
});

test('data from a newer release is refused, and left alone', async () => {
  const db = openSqlite(':memory:');
  await migrate(db, [...MIGRATIONS, (tx) => writeSetting(tx, 'new', 'kept')]);
  await expect(migrate(db)).rejects.toThrow(/from a newer Drover/);
  expect(await readSetting(db, 'new')).toBe('kept');
});
