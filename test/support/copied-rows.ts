/** Large fleets and long histories, made by copying the rows of a real run in a hub's database. */
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { DATABASE_FILE } from '../../hub/data-folder.ts';
import type { Run } from '../../shared/api/runs.ts';
import type { Fleet } from './fleet.ts';

/** `changes` are SQL expressions, in which `n` counts from 1 to `count`. */
export function copyRows(
  { hubDir }: Pick<Fleet, 'hubDir'>,
  table: string,
  where: string,
  count: number,
  changes: Record<string, string>,
): void {
  const database = new Database(join(hubDir, DATABASE_FILE), { timeout: 60_000 });
  const columns = database.pragma(`table_info("${table}")`) as { name: string }[];
  database.exec(`
    with recursive numbers (n) as (select 1 union all select n + 1 from numbers where n < ${count})
    insert into "${table}" select ${columns.map(({ name }) => changes[name] ?? `"${name}"`).join()}
    from "${table}", numbers where ${where}`);
  database.close();
}

/** Adds the servers node-1 to node-COUNT, which are offline, each with a copy of the first task of a run that has ended. */
export function widen(fleet: Pick<Fleet, 'hubDir'>, { id, tasks: [task] }: Run, count: number): void {
  const [server, taskId] = [`'node-' || n`, `'${id}-node-' || n`];
  copyRows(fleet, 'servers', `id = '${task?.serverId}'`, count, {
    id: server,
    name: server,
    labels: `json_object('role', 'node', 'rack', 'r' || (n % 50))`,
  });
  copyRows(fleet, 'serverProjects', `serverId = '${task?.serverId}'`, count, { serverId: server });
  copyRows(fleet, 'tasks', `id = '${task?.id}'`, count, {
    id: taskId,
    serverId: server,
    serverName: server,
    position: 'n + 100',
    cpuMs: 'n',
  });
  copyRows(fleet, 'outputChunks', `taskId = '${task?.id}'`, count, {
    taskId,
    sequence: 'sequence + n * 1000',
  });
  const database = new Database(join(fleet.hubDir, DATABASE_FILE), { timeout: 60_000 });
  const path = `'$.${task?.status}'`;
  database.exec(`
    update runs set counts = json_set(counts, ${path}, (counts ->> ${path}) + ${count}), batch = batch + ${count}
    where id = '${id}'`);
  database.close();
}
