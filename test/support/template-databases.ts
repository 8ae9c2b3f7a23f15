/** Private database servers for the lab, each with the user `shop` and TLS, in a folder of its own. */
import { chmodSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { succeeded, system } from '../lab/support/system.ts';
import type { Fleet } from './fleet.ts';
import { freePort } from './ports.ts';
import type { Process } from './process.ts';
import { certificate } from './template-servers.ts';
import { until } from './until.ts';

export const DB_PASSWORD = 'p"w #1: $x ü';

export interface Database {
  dir: string;
  port: number;
  caFile: string;
  server: Process;
  /** As the administrator. Gives the rows as lines. */
  sql(statements: string | Buffer, database?: string): Promise<string>;
}

async function prepare(fleet: Fleet, name: string): Promise<Omit<Database, 'sql' | 'server'>> {
  const dir = join(fleet.dir, name);
  mkdirSync(dir);
  const { key, cert, caFile } = await certificate(fleet.dir);
  writeFileSync(join(dir, 'key.pem'), key, { mode: 0o600 });
  writeFileSync(join(dir, 'cert.pem'), cert);
  return { dir, caFile, port: await freePort() };
}

export async function withInput(fleet: Fleet, command: string[], input: string | Buffer): Promise<string> {
  const client = fleet.spawn(command);
  client.child.stdin?.end(input);
  return (await succeeded(client.finished)).trim();
}

export async function startPostgres(fleet: Fleet): Promise<Database> {
  const { dir, port, caFile } = await prepare(fleet, 'postgres');
  chmodSync(fleet.dir, 0o711);
  await system('chown', '-R', 'postgres', dir);
  const version = Math.max(...readdirSync('/usr/lib/postgresql').map(Number));
  const start = (program: string, ...args: string[]): Process =>
    fleet.spawn([`/usr/lib/postgresql/${version}/bin/${program}`, '-D', join(dir, 'data'), ...args], {
      cwd: dir,
      prefix: ['setpriv', '--reuid=postgres', '--regid=postgres', '--clear-groups'],
    });
  await succeeded(
    start('initdb', '--no-sync', '-E', 'UTF8', '--auth-local=trust', '--auth-host=scram-sha-256').finished,
  );
  const settings = [
    'fsync=off',
    'listen_addresses=127.0.0.1',
    'ssl=on',
    `ssl_key_file=${dir}/key.pem`,
    `ssl_cert_file=${dir}/cert.pem`,
  ];
  const server = start('postgres', '-k', dir, '-p', String(port), ...settings.map((each) => `--${each}`));
  await server.printed(/ready to accept connections/);
  const psql = ['psql', '-XAtq', '-v', 'ON_ERROR_STOP=1', '-h', dir, '-p', String(port), '-U', 'postgres'];
  const sql: Database['sql'] = (statements, database = 'postgres') =>
    withInput(fleet, [...psql, database], statements);
  await sql(`CREATE ROLE shop LOGIN PASSWORD '${DB_PASSWORD}'; CREATE DATABASE shop OWNER shop;`);
  return { dir, port, caFile, server, sql };
}

export async function startMariaDb(fleet: Fleet): Promise<Database> {
  const { dir, port, caFile } = await prepare(fleet, 'mariadb');
  const data = ['--no-defaults', `--datadir=${dir}/data`, '--user=root', '--innodb-log-file-size=8M'];
  await system('mariadb-install-db', ...data, '--skip-test-db', '--skip-name-resolve');
  const listen = [
    '--bind-address=127.0.0.1',
    `--port=${port}`,
    `--socket=${dir}/socket`,
    '--skip-name-resolve',
  ];
  const server = fleet.spawn([
    '/usr/sbin/mariadbd',
    ...data,
    ...listen,
    `--ssl-key=${dir}/key.pem`,
    `--ssl-cert=${dir}/cert.pem`,
  ]);
  const client = [
    'mariadb',
    '--no-defaults',
    `--socket=${dir}/socket`,
    '--default-character-set=utf8mb4',
    '-N',
  ];
  const sql: Database['sql'] = (statements, database = 'mysql') =>
    withInput(fleet, [...client, database], statements);
  await until(() => sql('SELECT 1'));
  await sql(
    `CREATE DATABASE shop CHARACTER SET utf8mb4; GRANT ALL ON shop.* TO shop@'%' IDENTIFIED BY '${DB_PASSWORD}';`,
  );
  return { dir, port, caFile, server, sql };
}
