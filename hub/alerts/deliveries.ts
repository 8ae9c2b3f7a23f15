import type { Alert, AlertQuery } from '../../shared/api/alerts.ts';
import type { Page } from '../../shared/api/fields.ts';
import { ApiError, notFound } from '../api-error.ts';
import type { AlertRow } from '../db/alert-tables.ts';
import type { Db } from '../db/schema.ts';
import { isoTime, toPage } from '../http/paging.ts';
import { type Caller, can, inProjects } from '../identity/caller.ts';
import { requireChannel } from './channels.ts';
import { OUTBOX, resume } from './outbox.ts';

interface ChannelState {
  enabled: number | null;
  pausedUntil: number | null;
  channelError: string | null;
}

/** The outbox as people see it. */
export class Deliveries {
  constructor(
    private readonly db: Db,
    private readonly onChange: () => void,
  ) {}

  async list(caller: Caller, query: AlertQuery): Promise<Page<Alert>> {
    const { project, channel, state, run, cursor, limit } = query;
    let select = withChannels(this.db).where(inProjects(caller, 'read:runs', project, 'alerts.project'));
    if (channel !== undefined) select = select.where('channel', '=', channel);
    if (state !== undefined) select = select.where('state', '=', state);
    if (run !== undefined) select = select.where('runId', '=', run);
    if (cursor !== undefined) select = select.where('id', '<', cursor);
    const rows = await select
      .orderBy('id', 'desc')
      .limit(limit + 1)
      .execute();
    return toPage(
      rows,
      limit,
      ({ id }) => id,
      (row) => present(row, caller),
    );
  }

  async retry(caller: Caller, project: string, id: string): Promise<Alert> {
    const row = await this.db.transaction().execute(async (tx) => {
      const select = withChannels(tx).where('id', '=', id).where('alerts.project', '=', project);
      const alert = await select.executeTakeFirst();
      if (!alert)
        throw notFound(`There is no alert "${id}" in the project ${project}. List them with: drover alerts`);
      if (alert.state === 'sent') throw new ApiError(409, 'ALERT_SENT', `The alert ${id} has been sent.`);
      const { name, enabled } = await requireChannel(tx, project, alert.channel);
      if (!enabled)
        throw new ApiError(
          409,
          'CHANNEL_DISABLED',
          `Enable its channel first: drover alerts set ${name} --enable`,
        );
      await tx
        .updateTable('alerts')
        .set({ state: 'waiting', nextAt: 0, giveUpAt: Date.now() + OUTBOX.tryForMs })
        .where('id', '=', id)
        .execute();
      await resume(tx, project, name);
      return select.executeTakeFirstOrThrow();
    });
    this.onChange();
    return present(row, caller);
  }
}

function withChannels(db: Db) {
  return db
    .selectFrom('alerts')
    .leftJoin('alertChannels as c', (join) =>
      join.onRef('c.project', '=', 'alerts.project').onRef('c.name', '=', 'alerts.channel'),
    )
    .selectAll('alerts')
    .select(['c.enabled', 'c.pausedUntil', 'c.lastError as channelError']);
}

function present(row: AlertRow & ChannelState, caller: Caller): Alert {
  const { id, project, channel, event, title, job, runId, state, attempts, createdAt } = row;
  const isWaiting = state === 'waiting';
  const inTheWay = row.enabled ? (row.pausedUntil ? row.channelError : null) : 'Its channel is disabled.';
  const error = (isWaiting ? inTheWay : null) ?? row.lastError;
  const nextAt = Math.max(createdAt, row.nextAt, row.pausedUntil ?? 0);
  return {
    ...{ id, project, channel, event, title, job, runId, state, attempts },
    // A receiver's words can name hosts and people.
    lastError: !error || can(caller, 'read:secrets', project) ? error : 'A maintainer can see the error.',
    createdAt: isoTime(createdAt),
    nextAttemptAt: isWaiting && row.enabled ? isoTime(nextAt) : null,
    sentAt: isoTime(row.sentAt),
  };
}
