import { type Expression, type SqlBool, sql } from 'kysely';
import { parseSelector } from '../../shared/selector.ts';
import type { Db } from '../db/schema.ts';
import { labelsOf } from '../fleet/gpu-labels.ts';

/**
 * A condition for rows that are joined with `servers`. A server that has been removed matches `all`, and the name
 * that it has in the column `lastName`.
 */
export async function onServers(
  db: Db,
  on: string | undefined,
  lastName: string,
): Promise<Expression<SqlBool>> {
  if (on === undefined || on === 'all') return sql`1 = 1`;
  const { names, matches } = parseSelector(on);
  const servers = await db
    .selectFrom('servers')
    .select(['id', 'name', 'labels', 'gpuLabels'])
    .where('name', 'is not', null)
    .execute();
  const ids = servers
    .filter((row) => matches({ name: row.name ?? '', labels: labelsOf(row) }))
    .map(({ id }) => id);
  return sql`(${among('servers.id', ids)} or (servers.name is null and ${among(lastName, names)}))`;
}

export function equals(column: string, value: string | undefined): Expression<SqlBool> {
  return value === undefined ? sql`1 = 1` : sql`${sql.ref(column)} = ${value}`;
}

function among(column: string, values: string[]): Expression<SqlBool> {
  return values.length === 0 ? sql`1 = 0` : sql`${sql.ref(column)} in (${sql.join(values)})`;
}
