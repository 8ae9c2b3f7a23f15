import { sql } from 'kysely';
import type { Db } from './schema.ts';
import type { SecretBox } from './secret-box.ts';

/** Every column that is encrypted, with the columns that name its row. A key rotation goes through this list. */
const SEALED = {
  servers: { column: 'secret', key: ['id'] },
  secrets: { column: 'value', key: ['scope', 'ownerId', 'name'] },
  ssoProviders: { column: 'clientSecret', key: ['name'] },
  certificates: { column: 'key', key: ['domain'] },
  runs: { column: 'passwords', key: ['id'] },
  webhooks: { column: 'secret', key: ['project', 'job'] },
  environmentTemplates: { column: 'secret', key: ['project', 'name'] },
  sshServers: { column: 'secrets', key: ['serverId'] },
  alertChannels: { column: 'secrets', key: ['project', 'name'] },
  installChanges: { column: 'passwords', key: ['id'] },
} as const;

type Table = keyof typeof SEALED;

/** What binds a sealed value to its row. */
export function contextOf<Name extends Table>(
  table: Name,
  row: Record<(typeof SEALED)[Name]['key'][number], string>,
): string {
  return [table, ...SEALED[table].key.map((column) => (row as Record<string, string>)[column])].join(' ');
}

/** Seals every value again, under the box's present key. Returns how many there were. */
export async function resealAll(tx: Db, box: SecretBox): Promise<number> {
  let count = 0;
  for (const table of Object.keys(SEALED) as Table[]) {
    const { column, key } = SEALED[table];
    const select = sql<
      Record<string, string>
    >`select * from ${sql.id(table)} where ${sql.id(column)} is not null`;
    for (const row of (await select.execute(tx)).rows) {
      const context = contextOf(table, row as never);
      const sealed = box.seal(box.open(row[column] ?? '', context), context);
      const isRow = sql.join(
        key.map((name) => sql`${sql.id(name)} = ${row[name]}`),
        sql` and `,
      );
      await sql`update ${sql.id(table)} set ${sql.id(column)} = ${sealed} where ${isRow}`.execute(tx);
      count++;
    }
  }
  return count;
}
