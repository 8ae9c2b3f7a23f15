import { sql } from 'kysely';
import { prepared } from './prepared.ts';
import type { Db } from './schema.ts';

/** The condition of the index `tasks_open`. A query uses that index only if it repeats these very words. */
export const IS_OPEN = sql<boolean>`(tasks.status = 'queued' or tasks.awaited = 1)`;

export interface Workload {
  running: number;
  queued: number;
}

const countOpen = prepared((db, _: object) =>
  db
    .selectFrom('tasks')
    .select(({ fn }) => ['serverId', 'status', fn.countAll<number>().as('count')])
    .where(IS_OPEN)
    .groupBy(['serverId', 'status']),
);

/** Looks up how much each server has to do. */
export async function loadWorkloads(db: Db): Promise<(serverId: string) => Workload> {
  const rows = await countOpen(db, {});
  const counts = new Map(rows.map(({ serverId, status, count }) => [`${serverId} ${status}`, count]));
  return (serverId) => ({
    running: counts.get(`${serverId} running`) ?? 0,
    queued: counts.get(`${serverId} queued`) ?? 0,
  });
}
