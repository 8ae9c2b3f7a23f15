import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { MetricPoint } from '../../shared/api/metrics.ts';
import type { Range } from '../../shared/api/ranges.ts';
import type { Metrics as Heartbeat } from '../../shared/link/messages.ts';
import { MINUTE } from '../../shared/units.ts';
import { inGroups } from '../db/in-groups.ts';
import type { Db } from '../db/schema.ts';
import type { Presence } from '../fleet/presence.ts';
import { isoTime } from '../http/paging.ts';
import { type StoredTrace, Sum, Trace } from './trace.ts';

const SAVE_EVERY_MS = 10 * MINUTE;
/** Small enough that a commit holds nothing else up for long. */
const SERVERS_PER_COMMIT = 200;
/** For each server, while saving fails. */
const MAX_UNSAVED_MINUTES = 30;
const NOTHING = { cpu: null, cpuPeak: null, memory: null, disk: null };

export function percentOf(used: number, total: number): number {
  return total > 0 ? Math.min(100, (100 * used) / total) : 0;
}

/** Keeps each server's CPU, memory and disk. Heartbeats gather in memory, by the minute, and are saved together. */
export class Metrics {
  private readonly unsaved = new Map<string, Map<number, Sum>>();
  private timer: NodeJS.Timeout | undefined;
  private writing = Promise.resolve();
  private isClosed = false;

  constructor(private readonly parts: { db: Db; presence: Presence; log: Logger }) {
    parts.presence.on('measured', (serverId, heartbeat) => this.note(serverId, heartbeat));
    parts.presence.on('changed', (serverId) => void this.write(() => this.deleteRemoved(serverId)));
  }

  async pointsOf(serverId: string, range: Range): Promise<MetricPoint[]> {
    // Taken first, since a save may move them into the row after that has been read.
    const minutes = new Map(this.unsaved.get(serverId));
    const stored = await this.parts.db
      .selectFrom('serverMetrics')
      .select(['endsAt', 'points'])
      .where('serverId', '=', serverId)
      .executeTakeFirst();
    return traceOf(stored, minutes)
      .read(range, Date.now())
      .map(({ at, reading }) => ({ at: isoTime(at), ...(reading ?? NOTHING) }));
  }

  save(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    return this.write(async () => {
      for (const serverIds of inGroups(this.unsaved.keys(), SERVERS_PER_COMMIT)) {
        await this.saveGroup(serverIds);
        await nextTurn();
      }
      // For a removal that a crash came just after.
      await this.deleteRemoved();
    });
  }

  async close(): Promise<void> {
    const saved = this.save();
    this.isClosed = true;
    await saved;
  }

  private note(serverId: string, heartbeat: Heartbeat): void {
    if (this.isClosed) return;
    const now = Date.now();
    const minute = now - (now % MINUTE);
    const minutes = this.unsaved.get(serverId) ?? new Map<number, Sum>();
    const sum = minutes.get(minute) ?? new Sum();
    sum.add({
      cpu: heartbeat.cpuPercent,
      cpuPeak: heartbeat.cpuPercent,
      memory: percentOf(heartbeat.memoryUsed, heartbeat.memoryTotal),
      disk: percentOf(heartbeat.diskUsed, heartbeat.diskTotal),
    });
    this.unsaved.set(serverId, minutes.set(minute, sum));
    if (minutes.size > MAX_UNSAVED_MINUTES) minutes.delete(minutes.keys().next().value as number);
    this.timer ??= setTimeout(() => void this.save(), SAVE_EVERY_MS).unref();
  }

  /** One after another. Charts are only shown, so a failure harms no run. */
  private write(work: () => Promise<void>): Promise<void> {
    if (this.isClosed) return this.writing;
    this.writing = this.writing
      .then(work)
      .catch((error) => this.parts.log.warn({ err: error }, "could not save the servers' charts"));
    return this.writing;
  }

  private async saveGroup(serverIds: string[]): Promise<void> {
    const startedAt = Date.now();
    await this.parts.db.transaction().execute(async (tx) => {
      const rows = await tx
        .selectFrom('servers')
        .leftJoin('serverMetrics', 'serverId', 'id')
        .select(['id', 'endsAt', 'points'])
        .where('id', 'in', serverIds)
        .where('name', 'is not', null)
        .execute();
      if (rows.length === 0) return;
      const values = rows.map(({ id, endsAt, points }) => ({
        serverId: id,
        ...traceOf(points ? { endsAt: endsAt ?? 0, points } : undefined, this.unsaved.get(id)).stored,
      }));
      await tx
        .insertInto('serverMetrics')
        .values(values)
        .onConflict((conflict) =>
          conflict
            .column('serverId')
            .doUpdateSet((eb) => ({ endsAt: eb.ref('excluded.endsAt'), points: eb.ref('excluded.points') })),
        )
        .execute();
    });
    for (const id of serverIds) this.forgetSaved(id, startedAt);
  }

  /** The minute that was under way stays, and is saved again when it is whole. */
  private forgetSaved(serverId: string, savedAt: number): void {
    const minutes = this.unsaved.get(serverId);
    for (const minute of minutes?.keys() ?? []) {
      if (minute + MINUTE <= savedAt || minute > Date.now()) minutes?.delete(minute);
    }
    if (minutes?.size === 0) this.unsaved.delete(serverId);
  }

  private async deleteRemoved(onlyServer?: string): Promise<void> {
    const { db } = this.parts;
    let removed = db.selectFrom('servers').select('id').where('name', 'is', null);
    if (onlyServer) removed = removed.where('id', '=', onlyServer);
    await db.deleteFrom('serverMetrics').where('serverId', 'in', removed).execute();
  }
}

function traceOf(stored: StoredTrace | undefined, minutes: Map<number, Sum> | undefined): Trace {
  const trace = new Trace(stored);
  for (const [minute, { reading }] of minutes ?? []) trace.record(minute, reading);
  return trace;
}
