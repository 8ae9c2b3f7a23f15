import { mkdirSync, mkdtempSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { sharedFleet } from '../support/fixtures.ts';
import {
  type Database,
  DB_PASSWORD,
  startMariaDb,
  startPostgres,
  withInput,
} from '../support/template-databases.ts';
import { COMPLETED, type Outcome, runTemplate, type Values } from '../support/template-jobs.ts';
import { certificate } from '../support/template-servers.ts';
import { until } from '../support/until.ts';
import { system } from './support/system.ts';

const fleet = sharedFleet();

async function onlyArtifact(outcome: Outcome, name: RegExp): Promise<Buffer> {
  expect(outcome).toMatchObject(COMPLETED);
  const artifacts = await outcome.artifacts();
  expect(Object.keys(artifacts)).toEqual([expect.stringMatching(name)]);
  return artifacts[outcome.outputs.artifact ?? ''] ?? expect.unreachable();
}

async function expectFailure(outcome: Outcome, error: RegExp): Promise<void> {
  expect(outcome).toMatchObject({ status: 'failed', error: expect.stringMatching(error) });
  expect(await outcome.artifacts()).toEqual({});
}

/** Of every process in the lab. */
function commandLines(): string {
  const pids = readdirSync('/proc').filter((name) => /^\d+$/.test(name));
  return pids.map((pid) => readFileSync(`/proc/${pid}/cmdline`, 'utf8')).join('\n');
}

describe('with PostgreSQL', () => {
  let db: Database;
  const run = (template: string, params: Values = {}, changes = {}) =>
    runTemplate(
      fleet,
      template,
      {
        PGHOST: '127.0.0.1',
        PGPORT: db.port,
        PGDATABASE: 'shop',
        PGUSER: 'shop',
        PGPASSWORD: DB_PASSWORD,
        ...params,
      },
      changes,
    );
  const ROWS = 'SELECT count(*), md5(string_agg(note, id::text ORDER BY id)) FROM orders';
  const ODD = 'Odd"; DROP TABLE orders; --';

  beforeAll(async () => {
    db = await startPostgres(fleet);
    await db.sql(
      `SET ROLE shop;
       CREATE TABLE orders AS SELECT id, 'ü😀 ' || md5(id::text) AS note FROM generate_series(1, 20000) id;
       CREATE TABLE "${ODD.replace('"', '""')}" (id int);`,
      'shop',
    );
  });
  afterAll(() => db.server.kill('SIGINT'));

  test('pg-backup makes dumps that restore, in both formats', async () => {
    const custom = await onlyArtifact(await run('pg-backup'), /^shop-\d{8}T\d{6}Z\.dump$/);
    const overSocket = { FORMAT: 'plain', PGHOST: db.dir, PGPASSWORD: '' };
    const plain = await onlyArtifact(await run('pg-backup', overSocket), /\.sql\.gz$/);
    await db.sql('CREATE DATABASE a; CREATE DATABASE b;');
    await withInput(
      fleet,
      ['pg_restore', '-h', db.dir, '-p', String(db.port), '-U', 'postgres', '-d', 'a'],
      custom,
    );
    await db.sql(gunzipSync(plain), 'b');
    const original = await db.sql(ROWS, 'shop');
    expect(original).toMatch(/^20000\|/);
    expect([await db.sql(ROWS, 'a'), await db.sql(ROWS, 'b')]).toEqual([original, original]);
  });

  test('pg-backup leaves no artifact when it fails, and verifies TLS', async () => {
    await expectFailure(await run('pg-backup', { PGPASSWORD: 'another' }), /password authentication failed/);
    await expectFailure(await run('pg-backup', { TLS: 'verify' }), /certificate verify failed/);
    expect(await run('pg-backup', { TLS: 'verify', CA_FILE: db.caFile })).toMatchObject(COMPLETED);
  });

  test.each([
    ['its connection is cut', 'failed'],
    ['it is cancelled', 'cancelled'],
  ])('pg-backup has no password on a command line, and leaves no artifact when %s', async (_, status) => {
    const holder = db.sql('BEGIN; LOCK orders; SELECT pg_sleep(600);', 'shop').catch(() => {});
    const end = (where: string) =>
      db.sql(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE ${where}`);
    await until(() => db.sql("SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'"));
    const backup = run('pg-backup', {}, { name: 'stuck' });
    await until(() => db.sql("SELECT 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock'"));
    const lines = await until(commandLines);
    expect([lines.includes('pg_dump'), lines.includes(DB_PASSWORD)]).toEqual([true, false]);
    if (status === 'failed') await end("wait_event_type = 'Lock'");
    else {
      const [latest] = await fleet.client.list<{ id: string }>('/runs', { job: 'stuck' }, 1);
      await fleet.api(`/runs/${latest?.id}/cancel`, { method: 'POST' });
    }
    const outcome = await backup;
    await end("wait_event = 'PgSleep'");
    await holder;
    expect([outcome.status, await outcome.artifacts()]).toEqual([status, {}]);
  });

  test('db-vacuum vacuums what it is told to, and a name stays a name', async () => {
    const counts = () =>
      db.sql('SELECT vacuum_count, analyze_count FROM pg_stat_user_tables ORDER BY relname', 'shop');
    expect(await run('db-vacuum', { TABLES: 'orders' }, { rehearse: true })).toMatchObject(COMPLETED);
    expect(await run('db-vacuum', { TABLES: `public.${ODD}` })).toMatchObject(COMPLETED);
    expect(await counts()).toBe('1|1\n0|0');
    expect(await run('db-vacuum')).toMatchObject(COMPLETED);
    expect(await counts()).toBe('2|2\n1|1');
  });

  test('db-vacuum fails for a table that is missing, or that PostgreSQL skips', async () => {
    await expectFailure(
      await run('db-vacuum', { TABLES: 'gone' }, { rehearse: true }),
      /"gone" does not exist/,
    );
    await db.sql('CREATE TABLE not_ours (id int)');
    await expectFailure(await run('db-vacuum', { PGDATABASE: 'postgres' }), /^PostgreSQL skipped not_ours\./);
  });

  test('db-query-report writes rows as text', async () => {
    const QUERY = String.raw`SELECT -1.50 AS "=n", '=1+1' AS f, E'ü,"b"\nc' AS t, NULL AS x -- a comment`;
    expect(String(await onlyArtifact(await run('db-query-report', { QUERY }), /^report\.csv$/))).toBe(
      `'=n,f,t,x\r\n-1.50,'=1+1,"ü,""b""\nc",\r\n`,
    );
    const all = await run('db-query-report', { QUERY: 'SELECT * FROM orders;', MAX_ROWS: 20000 });
    expect(all).toMatchObject({ ...COMPLETED, outputs: { rows: '20000' } });
  });

  test.each([
    [{ QUERY: 'DELETE FROM orders RETURNING id' }, /read-only transaction/],
    [{ QUERY: 'SELECT 1 / (15000 - id) FROM orders' }, /division by zero/],
    [{ QUERY: 'SELECT * FROM orders', MAX_ROWS: 10 }, /more than 10 rows/],
    [{ QUERY: 'SELECT pg_sleep(600)', TIMEOUT_SECONDS: 0.5 }, /statement timeout|took longer/],
  ])('db-query-report leaves no artifact for %o', async (params, error) => {
    await expectFailure(await run('db-query-report', params), error);
  });
});

describe('with MariaDB', () => {
  let db: Database;
  const backUp = (params: Values = {}) =>
    runTemplate(fleet, 'mysql-backup', {
      MYSQL_HOST: '127.0.0.1',
      MYSQL_PORT: db.port,
      MYSQL_DATABASE: 'shop',
      MYSQL_USER: 'shop',
      MYSQL_PASSWORD: DB_PASSWORD,
      ...params,
    });

  beforeAll(async () => {
    db = await startMariaDb(fleet);
    await db.sql(
      `CREATE TABLE orders AS SELECT seq AS id, CONCAT('ü😀 ', seq) AS note, UNHEX(MD5(seq)) AS raw FROM seq_1_to_20000;
       CREATE DEFINER = shop@'%' FUNCTION answer() RETURNS INT DETERMINISTIC RETURN 42;`,
      'shop',
    );
  });
  afterAll(() => db.server.kill());

  test('mysql-backup makes a dump that restores', async () => {
    const dump = await onlyArtifact(await backUp(), /^shop-\d{8}T\d{6}Z\.sql\.gz$/);
    await db.sql("CREATE DATABASE restored; GRANT ALL ON restored.* TO shop@'%'");
    await db.sql(gunzipSync(dump), 'restored');
    const rows = 'SELECT COUNT(*), answer(), SUM(CRC32(note)), SUM(CRC32(raw)) FROM orders';
    expect(await db.sql(rows, 'restored')).toMatch(/^20000\t42\t/);
    expect(await db.sql(rows, 'restored')).toBe(await db.sql(rows, 'shop'));
  });

  test('mysql-backup works over a socket, and verifies TLS', async () => {
    expect(
      await backUp({ MYSQL_HOST: `${db.dir}/socket`, MYSQL_USER: '', MYSQL_PASSWORD: '' }),
    ).toMatchObject(COMPLETED);
    expect(await backUp({ TLS: 'verify', CA_FILE: db.caFile })).toMatchObject(COMPLETED);
    await expectFailure(
      await backUp({ TLS: 'verify', CA_FILE: (await certificate(fleet.dir)).caFile }),
      /TLS\/SSL error/,
    );
  });

  test('mysql-backup leaves no artifact when it fails, even half way', async () => {
    await expectFailure(await backUp({ MYSQL_PASSWORD: 'another' }), /Access denied/);
    await expectFailure(await backUp({ MYSQL_DATABASE: '--all-databases' }), /database '--all-databases'/);
    await db.sql(
      'CREATE TABLE gone (id INT); CREATE VIEW zz AS SELECT id FROM gone; DROP TABLE gone;',
      'shop',
    );
    await expectFailure(await backUp(), /references invalid table/);
  });
});

test('file-cleanup enters no other mount, not even one of the same file system', async () => {
  // The lab's own folder is under /run, where it deletes nothing.
  await system('mount', '-t', 'tmpfs', 'scratch', '/mnt');
  const FOLDER = mkdtempSync('/mnt/files-');
  const outside = mkdtempSync(join(fleet.dir, 'outside-'));
  for (const [name, ...source] of [
    ['disk', '-t', 'tmpfs', 'scratch'],
    ['bound', '--bind', outside],
  ]) {
    const place = join(FOLDER, String(name));
    mkdirSync(place);
    await system('mount', ...source, place);
    onTestFinished(async () => void (await system('umount', place)));
  }
  for (const name of ['old', 'disk/old', 'bound/old']) {
    writeFileSync(join(FOLDER, name), '');
    utimesSync(join(FOLDER, name), 0, 0);
  }
  expect(await runTemplate(fleet, 'file-cleanup', { FOLDER })).toMatchObject(COMPLETED);
  expect(readdirSync(FOLDER, { recursive: true }).sort()).toEqual(['bound', 'bound/old', 'disk', 'disk/old']);
});
