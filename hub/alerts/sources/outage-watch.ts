import type { Logger } from 'pino';
import { formatDuration, plural, SECOND } from '../../../shared/units.ts';
import type { ChannelRow } from '../../db/alert-tables.ts';
import { newId } from '../../db/ids.ts';
import { inGroups } from '../../db/in-groups.ts';
import type { Db } from '../../db/schema.ts';
import type { Presence } from '../../fleet/presence.ts';
import { Alarm } from '../alarm.ts';
import { asEnabledChannel } from '../enabled-channels.ts';
import { MAX_NAMED, withRest } from '../message.ts';
import { enqueue } from '../outbox.ts';
import { judgeOutages, type Watched } from './outages.ts';

/** A whole fleet that reconnects is looked at a few times, and not once for each server. */
const LOOK_AFTER_MS = SECOND;

export interface WatchParts {
  db: Db;
  presence: Presence;
  log: Logger;
  onNews(): void;
}

/** Tells each channel of its project's servers that stay away. What it has told is in the database. */
export class OutageWatch {
  private readonly connectedAt = new Map<string, number>();
  private readonly alarm: Alarm;

  constructor(private readonly parts: WatchParts) {
    const { presence, log } = parts;
    this.alarm = new Alarm(
      () => this.look(),
      (error) => log.error({ err: error }, 'could not look for offline servers'),
    );
    presence.on('connected', ({ serverId }) => {
      this.connectedAt.set(serverId, Date.now());
      this.lookSoon();
    });
    presence.on('disconnected', (serverId) => {
      this.connectedAt.delete(serverId);
      this.lookSoon();
    });
    presence.on('changed', () => this.lookSoon());
    this.lookSoon();
  }

  lookSoon(): void {
    this.alarm.ringIn(LOOK_AFTER_MS);
  }

  close(): Promise<void> {
    return this.alarm.close();
  }

  private async look(): Promise<number> {
    const { db, presence, onNews } = this.parts;
    let soonest = Infinity;
    for (const channel of await db
      .selectFrom('alertChannels')
      .selectAll()
      .where('enabled', '=', 1)
      .execute()) {
      const { on, hasRecipients } = asEnabledChannel(channel);
      if (!hasRecipients || !on.includes('offline')) continue;
      const servers = await this.serversOf(channel);
      const now = Date.now();
      const { gone, back, nextAt } = judgeOutages(servers, channel.offlineAfterMs, presence.startedAt, now);
      soonest = Math.min(soonest, nextAt);
      if (gone.length + back.length === 0) continue;
      await db.transaction().execute(async (tx) => {
        if (back.length > 0) await report(tx, channel, 'online', back, now);
        if (gone.length > 0) await report(tx, channel, 'offline', gone, now);
      });
      onNews();
    }
    return soonest;
  }

  /** A server that has never connected is not missed. One that is for admins only is hidden from others. */
  private async serversOf({ project, name: channel, byHubAdmin }: ChannelRow): Promise<Watched[]> {
    const { db, presence } = this.parts;
    const rows = await db
      .selectFrom('serverProjects as p')
      .innerJoin('servers', 'servers.id', 'p.serverId')
      .leftJoin('alertOutages as o', (join) =>
        join
          .on('o.project', '=', project)
          .on('o.channel', '=', channel)
          .onRef('o.serverId', '=', 'p.serverId'),
      )
      .select(['id', 'name', 'lastSeenAt', 'o.serverId as reported'])
      .where('p.project', '=', project)
      .where('adminsOnly', '<=', byHubAdmin)
      .orderBy('name')
      .execute();
    return rows.flatMap(({ id, name, lastSeenAt, reported }) => {
      if (name === null || (lastSeenAt === null && !presence.vitalsOf(id))) return [];
      const since = presence.offlineSince(id) ?? this.connectedAt.get(id) ?? 0;
      return [{ id, name, isOnline: presence.isOnline(id), since, isReported: reported !== null }];
    });
  }
}

async function report(
  tx: Db,
  { project, name: channel, offlineAfterMs }: ChannelRow,
  event: 'offline' | 'online',
  servers: Watched[],
  now: number,
): Promise<void> {
  for (const ids of inGroups(servers.map(({ id }) => id))) {
    const rows = ids.map((serverId) => ({ project, channel, serverId }));
    const reported = tx.deleteFrom('alertOutages').where((eb) => eb.and({ project, channel }));
    await (event === 'offline'
      ? tx.insertInto('alertOutages').values(rows)
      : reported.where('serverId', 'in', ids)
    ).execute();
  }
  const names = servers.slice(0, MAX_NAMED).map(({ name }) => name);
  const who = servers.length === 1 ? `${names[0]} is` : `${plural(servers.length, 'server')} are`;
  const title = `${who} ${event === 'offline' ? 'offline' : 'back online'}`;
  const state = event === 'offline' ? `Away for over ${formatDuration(offlineAfterMs)}` : 'Connected again';
  const content = {
    text: `Project: ${project}\n${state}: ${withRest(names, servers.length).join(', ')}`,
    details: { serverCount: servers.length, servers: names.map((name) => ({ name, status: event })) },
  };
  const news = { project, key: `${event} ${newId()}`, event, title, content };
  await enqueue(tx, news, { channel, toChannel: true, alsoTo: [] }, now);
}
