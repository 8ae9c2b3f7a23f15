import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { ChannelTest } from '../../shared/api/alerts.ts';
import { SECOND } from '../../shared/units.ts';
import { invalid } from '../api-error.ts';
import type { AlertRow, ChannelRow } from '../db/alert-tables.ts';
import type { Db } from '../db/schema.ts';
import type { SecretBox } from '../db/secret-box.ts';
import type { Changes } from '../live/changes.ts';
import { Alarm } from './alarm.ts';
import { recordAttempt } from './attempts.ts';
import { openSettings } from './channel-settings.ts';
import { findChannel, requireChannel } from './channels.ts';
import type { Composer } from './composer.ts';
import { asEnabledChannel } from './enabled-channels.ts';
import type { Message } from './message.ts';
import { resume } from './outbox.ts';
import type { Refusal } from './send/refusal.ts';
import { send } from './send/send.ts';

const MAX_CHANNELS_AT_ONCE = 200;
const AFTER_ERROR_MS = 5 * SECOND;
/** When the hub stops. A send that is cut short is made again after the restart. */
const FINISH_WITHIN_MS = 2 * SECOND;

export interface CourierParts {
  db: Db;
  box: SecretBox;
  composer: Composer;
  changes: Changes;
  log: Logger;
}

/** Empties the outbox. Each channel has a lane of its own, in which alerts go one at a time, oldest first. */
export class Courier {
  private readonly lanes = new Map<string, Promise<void>>();
  private readonly stopped = new AbortController();
  private isClosing = false;
  private readonly alarm = new Alarm(
    () => this.openLanes(),
    (error) => this.complain(error),
  );

  constructor(private readonly parts: CourierParts) {
    // Each send listens to it.
    setMaxListeners(0, this.stopped.signal);
  }

  wake(): void {
    this.alarm.ringIn(0);
  }

  /** Sends past the outbox, also through a disabled channel. */
  async test(project: string, name: string, sender: string): Promise<ChannelTest> {
    const { db, composer } = this.parts;
    const channel = await requireChannel(db, project, name);
    const message = composer.test(channel, sender);
    if (!asEnabledChannel(channel).hasRecipients)
      throw invalid(
        `The channel ${name} has no recipients. Give it one: drover alerts set ${name} --to ADDRESS`,
      );
    const refusal = await this.send(channel, message);
    if (refusal) return { delivered: false, error: refusal.message };
    await db.transaction().execute((tx) => resume(tx, project, name));
    this.wake();
    return { delivered: true, error: null };
  }

  async close(): Promise<void> {
    this.isClosing = true;
    await this.alarm.close();
    const timer = setTimeout(() => this.stopped.abort(), FINISH_WITHIN_MS);
    await Promise.all(this.lanes.values());
    clearTimeout(timer);
    this.stopped.abort();
  }

  private async openLanes(): Promise<number> {
    const waiting = await this.parts.db
      .selectFrom('alerts')
      .innerJoin('alertChannels as c', (join) =>
        join.onRef('c.project', '=', 'alerts.project').onRef('c.name', '=', 'alerts.channel'),
      )
      .select(({ fn }) => ['c.project', 'c.name', 'c.pausedUntil', fn.min('nextAt').as('nextAt')])
      .where('state', '=', 'waiting')
      .where('c.enabled', '=', 1)
      .groupBy(['c.project', 'c.name', 'c.pausedUntil'])
      .orderBy('c.pausedUntil')
      .execute();
    let soonest = Infinity;
    for (const { project, name, pausedUntil, nextAt } of waiting) {
      const lane = `${project}/${name}`;
      const dueAt = Math.max(pausedUntil, nextAt);
      if (dueAt > Date.now()) soonest = Math.min(soonest, dueAt);
      else if (!this.lanes.has(lane) && this.lanes.size < MAX_CHANNELS_AT_ONCE) {
        const drained = this.drain(project, name).catch((error) => this.recover(error));
        this.lanes.set(
          lane,
          drained.then(() => {
            this.lanes.delete(lane);
            this.wake();
          }),
        );
      }
    }
    return soonest;
  }

  /** The channel is read anew for each alert, so that a change applies to all that waits. */
  private async drain(project: string, name: string): Promise<void> {
    const { db, composer, changes, log } = this.parts;
    while (!this.isClosing) {
      const channel = await findChannel(db, project, name);
      if (!channel?.enabled || channel.pausedUntil > Date.now()) return;
      const alert = await nextDue(db, channel);
      if (!alert) return;
      const refusal = await this.send(channel, await composer.compose(alert, channel.type));
      if (refusal && this.stopped.signal.aborted) return;
      if (refusal && channel.lastError === null)
        log.warn({ project, channel: name, cause: refusal.message }, 'could not deliver an alert');
      await this.record((tx) => recordAttempt(tx, alert, channel, refusal, Date.now()));
      changes.announce('runs', project);
    }
  }

  private send(channel: ChannelRow, message: Message): Promise<Refusal | undefined> {
    return send(channel, openSettings(this.parts.box, channel), message, this.stopped.signal);
  }

  /** The lane waits until it is written, or a full disk would have one alert sent over and over. */
  private async record(work: (tx: Db) => Promise<void>): Promise<void> {
    do {
      try {
        return await this.parts.db.transaction().execute(work);
      } catch (error) {
        await this.recover(error);
      }
    } while (!this.isClosing);
  }

  private async recover(error: unknown): Promise<void> {
    this.complain(error);
    await sleep(AFTER_ERROR_MS, undefined, { signal: this.stopped.signal }).catch(() => {});
  }

  private complain(error: unknown): void {
    this.parts.log.error({ err: error }, 'could not work on the outbox of alerts');
  }
}

function nextDue(db: Db, { project, name }: ChannelRow): Promise<AlertRow | undefined> {
  return db
    .selectFrom('alerts')
    .selectAll()
    .where((eb) => eb.and({ state: 'waiting', project, channel: name }))
    .where('nextAt', '<=', Date.now())
    .orderBy('id')
    .limit(1)
    .executeTakeFirst();
}
