import type { ScheduleDefinition } from '../../shared/api/job-definition.ts';
import { parseTimetable } from '../../shared/cron/timetable.ts';
import { errorMessage } from '../../shared/errors.ts';
import { plural } from '../../shared/units.ts';
import { newId } from '../db/ids.ts';
import type { JobVersionRow, ScheduleRow } from '../db/job-tables.ts';
import { prepared } from '../db/prepared.ts';
import { inLine, jobOf, orderOf } from '../jobs/orders.ts';
import { definitionOf, requireJob } from '../jobs/versions.ts';
import type { Events, SlotsMissed } from '../runs/events.ts';
import type { Order } from '../runs/ports.ts';
import type { Started, Starter } from '../runs/starter.ts';
import type { Turn } from '../runs/turn.ts';
import { type Due, dueSlots, MAX_COUNTED } from './due-slots.ts';

const MISSES_KEPT = 1000;
const NAMES_SHOWN = 5;

const moveOn = prepared(
  (db, { id, from, to }: { id: string; from: number; to: Pick<ScheduleRow, 'nextAt' | 'lastSlotAt'> }) =>
    db.updateTable('schedules').set(to).where('id', '=', id).where('nextAt', '=', from).returning('id'),
);

const noteRun = prepared((db, { id, lastRunId }: { id: string; lastRunId: string }) =>
  db.updateTable('schedules').set({ lastRunId }).where('id', '=', id),
);

export function scheduleOf({ definition }: Pick<ScheduleRow, 'definition'>): ScheduleDefinition {
  return JSON.parse(definition);
}

/** Turns slots into runs. A slot is passed and its run written in one transaction, so each has one run at most. */
export class Firing {
  constructor(
    private readonly starter: Starter,
    private readonly events: Events,
  ) {}

  /** `known` spares schedules with the same times the work of finding them again. */
  async fireDue(
    turn: Turn,
    row: ScheduleRow & { nextAt: number },
    now: number,
    known: Map<string, Due>,
  ): Promise<void> {
    const { cron, timezone, missed: policy } = scheduleOf(row);
    const key = `${cron} ${timezone} ${policy} ${row.nextAt}`;
    let reason: string | undefined;
    let due = known.get(key);
    try {
      due ??= dueSlots(parseTimetable(cron, timezone), row.nextAt, now, policy);
      known.set(key, due);
    } catch (error) {
      // Its time zone has gone from the hub's Node, for one. That must not hold up the other schedules.
      const missed = { firstAt: row.nextAt, lastAt: row.nextAt, count: 1, caughtUp: 0 };
      due = { toRun: [], missed, lastSlotAt: row.nextAt, nextAt: undefined };
      reason = `The schedule has stopped until it is corrected: ${errorMessage(error)}`;
    }
    const to = { nextAt: due.nextAt ?? null, lastSlotAt: due.lastSlotAt };
    if ((await moveOn(turn.tx, { id: row.id, from: row.nextAt, to })).length === 0) return;

    const job = await requireJob(turn.tx, row.project, row.job);
    if (due.missed)
      await this.recordMiss(turn, row, job, { ...due.missed, reason: reason ?? whyLate(due.missed) });
    for (const slotAt of due.toRun) {
      // Slots that are made up for would otherwise all be skipped for the first of them.
      const { id, skipped } = await this.start(
        turn,
        row,
        job,
        slotAt,
        due.missed?.caughtUp ? inLine : undefined,
      );
      if (!skipped) continue;
      const miss = { firstAt: slotAt, lastAt: slotAt, count: 1, caughtUp: 0 };
      await this.recordMiss(turn, row, job, { ...miss, reason: whySkipped(skipped), runId: id });
    }
  }

  /** On that server alone. What the job was doing there before the boot is over, or about to be called so. */
  async fireOnBoot(turn: Turn, row: ScheduleRow, server: string, now: number): Promise<void> {
    const job = await requireJob(turn.tx, row.project, row.job);
    const there = (order: Order): Order => inLine({ ...order, on: server, one: false, batch: undefined });
    await this.start(turn, row, job, now, there);
    await turn.tx.updateTable('schedules').set({ lastSlotAt: now }).where('id', '=', row.id).execute();
  }

  private async start(
    turn: Turn,
    row: ScheduleRow,
    job: JobVersionRow,
    slotAt: number,
    adapt = (order: Order): Order => order,
  ): Promise<Started> {
    const { project, id } = row;
    const cause = {
      project,
      triggeredBy: 'schedule',
      createdBy: `schedule:${project}`,
      createdByName: 'schedule',
      byHubAdmin: job.byHubAdmin,
      scheduleId: id,
      slotAt,
    } as const;
    const order = async (): Promise<Order> =>
      adapt(await orderOf(turn.tx, job, { params: scheduleOf(row).params }));
    const started = await this.starter.startOrFail(turn, cause, jobOf(job), order);
    await noteRun(turn.tx, { id, lastRunId: started.id });
    return started;
  }

  private async recordMiss(
    turn: Turn,
    { id: scheduleId, project }: ScheduleRow,
    job: JobVersionRow,
    { runId, ...miss }: Omit<SlotsMissed, 'id' | 'project' | 'definition' | 'scheduleId'>,
  ): Promise<void> {
    const { tx } = turn;
    const record = { id: newId(), scheduleId, ...miss };
    await tx.insertInto('missedSlots').values(record).execute();
    await tx
      .updateTable('schedules')
      .set((eb) => ({ missedCount: eb('missedCount', '+', miss.count) }))
      .where('id', '=', scheduleId)
      .execute();
    const own = tx.selectFrom('missedSlots').select('id').where('scheduleId', '=', scheduleId);
    await tx
      .deleteFrom('missedSlots')
      .where('scheduleId', '=', scheduleId)
      .where('id', '<=', own.orderBy('id', 'desc').limit(1).offset(MISSES_KEPT))
      .execute();
    await this.events.slotsMissed.emit(turn, { ...record, project, definition: definitionOf(job), runId });
  }
}

function whyLate({ count, caughtUp }: { count: number; caughtUp: number }): string {
  const slots = `${count === MAX_COUNTED ? 'At least ' : ''}${plural(count, 'slot')}`;
  const outcome =
    caughtUp === 0 ? 'None is made up for' : `${caughtUp} ${caughtUp === 1 ? 'is' : 'are'} run late`;
  return `${slots} passed while the hub was down or held up. ${outcome}.`;
}

function whySkipped({ servers, reason }: NonNullable<Started['skipped']>): string {
  if (servers.length === 0) return reason;
  const more = servers.length > NAMES_SHOWN ? ` and ${servers.length - NAMES_SHOWN} more` : '';
  return `On ${servers.slice(0, NAMES_SHOWN).join(', ')}${more}: ${reason}`;
}
