import { closeSync, openSync } from 'node:fs';
import Database from 'better-sqlite3';
import { Kysely, type SqliteDatabase, SqliteDialect, type SqliteStatement } from 'kysely';
import type { Db, Tables } from './schema.ts';

const CACHED_STATEMENTS = 256;
/** Longer ones hold a list of values, and seldom come twice. */
const CACHED_SQL_LENGTH = 2000;

export function openSqlite(path: string): Db {
  // SQLite gives its log files the mode of the database, which it would itself create readable by all.
  if (path !== ':memory:') closeSync(openSync(path, 'a', 0o600));
  const database = new Database(path);
  database.pragma('journal_mode = wal');
  // Every commit reaches the disk before anyone is told of it.
  database.pragma('synchronous = full');
  database.pragma('foreign_keys = on');
  // What is deleted or sealed again must not linger in the file.
  database.pragma('secure_delete = fast');
  database.pragma('journal_size_limit = 16777216');
  return new Kysely<Tables>({ dialect: new SqliteDialect({ database: forKysely(database) }) });
}

function forKysely(database: Database.Database): SqliteDatabase {
  const statements = new Map<string, SqliteStatement>();
  return {
    close: () => database.close(),
    prepare(sql) {
      // After some errors, a full disk among them, SQLite has rolled back by itself.
      // A second rollback would fail, and its error would hide the first.
      if (sql === 'rollback' && !database.inTransaction) return database.prepare('select 1');
      // Taking the write lock at the start makes a second process wait, where upgrading a read lock would fail.
      const statement = statements.get(sql) ?? database.prepare(sql === 'begin' ? 'begin immediate' : sql);
      if (statements.size >= CACHED_STATEMENTS) statements.clear();
      if (sql.length <= CACHED_SQL_LENGTH) statements.set(sql, statement);
      return statement;
    },
  };
}
