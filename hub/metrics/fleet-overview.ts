import type { Attention, Overview } from '../../shared/api/overview.ts';
import { FULL_DISK_PERCENT } from '../../shared/api/ranges.ts';
import type { Db } from '../db/schema.ts';
import type { Presence } from '../fleet/presence.ts';
import { isoTime } from '../http/paging.ts';
import { type Caller, inProjects } from '../identity/caller.ts';
import { firstFew, NAMED } from './first-few.ts';
import { percentOf } from './metrics.ts';

type FleetOverview = Pick<Overview, 'servers'> & Pick<Attention, 'offlineServers' | 'fullDisks'>;

/** Of the servers that the caller would find in the list. */
export async function fleetOverview(
  db: Db,
  presence: Presence,
  caller: Caller,
  project: string | undefined,
): Promise<FleetOverview> {
  const providers = db
    .selectFrom('serverProjects')
    .select('serverId')
    .where(inProjects(caller, 'read:servers', project));
  const rows = await db
    .selectFrom('servers')
    .select(['id', 'name', 'draining', 'lastSeenAt', 'createdAt'])
    .where('name', 'is not', null)
    .$narrowType<{ name: string }>()
    .$if(!caller.isAdmin, (servers) => servers.where('adminsOnly', '=', 0))
    .$if(!caller.isAdmin || project !== undefined, (servers) => servers.where('id', 'in', providers))
    .execute();
  // Newest first. The database would go through an index for this, which takes longer.
  rows.sort((a, b) => b.createdAt - a.createdAt);

  const offline: { name: string; seenAt: number | null }[] = [];
  const full: Attention['fullDisks']['items'] = [];
  for (const { id, name, lastSeenAt } of rows) {
    const vitals = presence.vitalsOf(id);
    const percent = vitals ? percentOf(vitals.metrics.diskUsed, vitals.metrics.diskTotal) : 0;
    if (!presence.isOnline(id)) offline.push({ name, seenAt: vitals?.lastSeenAt ?? lastSeenAt });
    else if (Math.round(percent) >= FULL_DISK_PERCENT) full.push({ name, percent: Math.round(percent) });
  }
  const { count, items } = firstFew(offline.sort((a, b) => (b.seenAt ?? 0) - (a.seenAt ?? 0)));
  return {
    servers: {
      total: rows.length,
      online: rows.length - count,
      draining: rows.filter(({ draining }) => draining).length,
      newest: rows.slice(0, NAMED).map(({ id, name, createdAt }) => ({
        name,
        status: presence.isOnline(id) ? 'online' : 'offline',
        createdAt: isoTime(createdAt),
      })),
    },
    offlineServers: {
      count,
      items: items.map(({ name, seenAt }) => ({ name, lastSeenAt: isoTime(seenAt) })),
    },
    fullDisks: firstFew(full.sort((a, b) => b.percent - a.percent)),
  };
}
