import type { Logger } from 'pino';
import { parseTimetable } from '../../shared/cron/timetable.ts';
import { HOUR, SECOND } from '../../shared/units.ts';
import type { ScheduleRow } from '../db/job-tables.ts';
import { IS_OPEN } from '../db/open-tasks.ts';
import { prepared } from '../db/prepared.ts';
import type { Db } from '../db/schema.ts';
import type { Presence } from '../fleet/presence.ts';
import type { Ledger } from '../runs/ledger.ts';
import { type Clock, systemClock } from './clock.ts';
import type { Due } from './due-slots.ts';
import { type Firing, scheduleOf } from './firing.ts';

/** Requests are served between one commit and the next. */
const SCHEDULES_PER_COMMIT = 250;
/** A timer does not notice when the clock is set, or the machine wakes up. */
const LONGEST_SLEEP_MS = 5 * SECOND;
/** As in cron(8): a clock that goes back further than this was wrong before. */
export const CLOCK_CORRECTION_MS = 3 * HOUR;
/** An agent's longest back-off, and the time for its results to follow it. */
const RETURN_MS = 16 * SECOND;
const RESULTS_MS = SECOND;

export interface SchedulerParts {
  db: Db;
  ledger: Ledger;
  presence: Presence;
  firing: Firing;
  log: Logger;
  clock: Clock;
}

const selectDue = prepared((db, { now }: { now: number }) =>
  db
    .selectFrom('schedules')
    .selectAll()
    .where('nextAt', '<=', now)
    .orderBy('nextAt')
    .limit(SCHEDULES_PER_COMMIT),
);

const selectEarliest = prepared((db, _: object) =>
  db.selectFrom('schedules').select('nextAt').where('nextAt', 'is not', null).orderBy('nextAt').limit(1),
);

/** One timer, for the earliest slot in the database. It keeps nothing that a restart could lose. */
export class Scheduler {
  private readonly closed = new AbortController();
  private alarm = new AbortController();
  private running: Promise<void> | undefined;
  private lastNow = Infinity;

  constructor(private readonly parts: SchedulerParts) {}

  start(): void {
    this.running = this.run();
  }

  /** A schedule has changed. */
  wake(): void {
    this.alarm.abort();
  }

  async close(): Promise<void> {
    this.closed.abort();
    this.wake();
    await this.running;
  }

  private async fireDue(now: number): Promise<void> {
    const { db, ledger, firing } = this.parts;
    if (now < this.lastNow - CLOCK_CORRECTION_MS) await this.followCorrectedClock(now);
    this.lastNow = now;
    const known = new Map<string, Due>();
    while (!this.closed.signal.aborted && (await earliestSlot(db)) <= now) {
      await ledger.commit(async (turn) => {
        for (const row of await selectDue(turn.tx, { now }))
          await firing.fireDue(turn, row as ScheduleRow & { nextAt: number }, now, known);
      });
    }
  }

  private async run(): Promise<void> {
    const { db, clock, log } = this.parts;
    // The wait for the agents must not make a slot count as missed.
    let startedAt: number | undefined = clock.now();
    let isFailing = false;
    await this.hearOfRunningJobs().catch((error) =>
      log.error({ err: error }, 'could not read the running jobs'),
    );
    while (!this.closed.signal.aborted) {
      this.alarm = new AbortController();
      let pause = SECOND;
      try {
        await this.fireDue(startedAt ?? clock.now());
        startedAt = undefined;
        pause = Math.min(LONGEST_SLEEP_MS, (await earliestSlot(db)) - clock.now());
        isFailing = false;
      } catch (error) {
        if (!isFailing) log.error({ err: error }, 'could not start scheduled runs; trying again each second');
        isFailing = true;
        startedAt = undefined;
      }
      await clock.sleep(pause, this.alarm.signal);
    }
  }

  /** A run that ended while the hub was down looks as if it were still going, and would cost its job a slot. */
  private async hearOfRunningJobs(): Promise<void> {
    const { db, presence } = this.parts;
    const busy = await db
      .selectFrom('tasks')
      .innerJoin('runs', 'runs.id', 'runId')
      .select('serverId')
      .distinct()
      .where(IS_OPEN)
      .where('tasks.status', '=', 'running')
      .where((eb) => eb.or([eb('overlap', '=', 'skip'), eb('parentId', 'is not', null)]))
      .execute();
    if (busy.length === 0) return;
    const { signal } = this.closed;
    const giveUpAt = performance.now() + RETURN_MS;
    const isWaiting = (): boolean => busy.some(({ serverId }) => !presence.isOnline(serverId));
    do await systemClock.sleep(RESULTS_MS / 4, signal);
    while (isWaiting() && performance.now() < giveUpAt && !signal.aborted);
    await systemClock.sleep(RESULTS_MS, signal);
  }

  /** Otherwise, a clock that was once a year ahead would stop every schedule for a year. */
  private followCorrectedClock(now: number): Promise<void> {
    return this.parts.ledger.commit(async ({ tx }) => {
      const horizon = now + CLOCK_CORRECTION_MS;
      const ahead = await tx
        .selectFrom('schedules')
        .select(['id', 'definition'])
        .where('nextAt', '>', horizon)
        .where((eb) => eb.or([eb('lastSlotAt', '>', horizon), eb('updatedAt', '>', horizon)]))
        .execute();
      for (const row of ahead) {
        const { cron, timezone } = scheduleOf(row);
        const change = { nextAt: parseTimetable(cron, timezone).next(now), lastSlotAt: null, updatedAt: now };
        await tx.updateTable('schedules').set(change).where('id', '=', row.id).execute();
      }
    });
  }
}

async function earliestSlot(db: Db): Promise<number> {
  return (await selectEarliest(db, {}))[0]?.nextAt ?? Infinity;
}
