import {
  type Channel,
  type ChannelChange,
  type ChannelQuery,
  type ChannelRequest,
  type ChannelType,
  DEFAULT_EVENTS,
} from '../../shared/api/alerts.ts';
import type { Page } from '../../shared/api/fields.ts';
import { MINUTE } from '../../shared/units.ts';
import { newWebhookSecret } from '../../shared/webhook-signature.ts';
import { ApiError, notFound } from '../api-error.ts';
import type { ChannelRow } from '../db/alert-tables.ts';
import { flag } from '../db/columns.ts';
import type { Db } from '../db/schema.ts';
import type { SecretBox } from '../db/secret-box.ts';
import { isoTime, toPage } from '../http/paging.ts';
import { type Caller, inProjects } from '../identity/caller.ts';
import {
  ADDRESSES,
  checkSettings,
  isSecret,
  mergeSettings,
  openSettings,
  type Settings,
  sealSettings,
} from './channel-settings.ts';
import { resume, updateWaiting } from './outbox.ts';

const MAX_PER_PROJECT = 50;
const OFFLINE_AFTER_MS = 5 * MINUTE;

interface Draft extends ChannelChange {
  project: string;
  name: string;
  type: ChannelType;
  settings: Settings;
  byHubAdmin: boolean;
}

export function findChannel(db: Db, project: string, name: string): Promise<ChannelRow | undefined> {
  return db
    .selectFrom('alertChannels')
    .selectAll()
    .where((eb) => eb.and({ project, name }))
    .executeTakeFirst();
}

export async function requireChannel(db: Db, project: string, name: string): Promise<ChannelRow> {
  const row = await findChannel(db, project, name);
  if (row) return row;
  throw notFound(
    `There is no channel "${name}" in the project ${project}. List them with: drover alerts channels`,
  );
}

/** Where a project's alerts go. */
export class Channels {
  constructor(
    private readonly db: Db,
    private readonly box: SecretBox,
    private readonly onChange: () => void,
  ) {}

  async list(caller: Caller, { project, limit, cursor = '' }: ChannelQuery): Promise<Page<Channel>> {
    const [afterProject = '', afterName = ''] = cursor.split('/');
    const rows = await this.db
      .selectFrom('alertChannels')
      .selectAll()
      .where(inProjects(caller, 'read:secrets', project))
      .where((eb) => eb(eb.refTuple('project', 'name'), '>', eb.tuple(afterProject, afterName)))
      .orderBy('project')
      .orderBy('name')
      .limit(limit + 1)
      .execute();
    return toPage(
      rows,
      limit,
      (row) => `${row.project}/${row.name}`,
      (row) => this.present(row),
    );
  }

  async get(project: string, name: string): Promise<Channel> {
    return this.present(await requireChannel(this.db, project, name));
  }

  /** Adds or replaces it. Only a webhook's signing secret carries over, since its receiver holds that too. */
  put(caller: Caller, project: string, name: string, request: ChannelRequest): Promise<Channel> {
    return this.commit(async (tx) => {
      const before = await findChannel(tx, project, name);
      if (before && request.onlyNew)
        throw new ApiError(
          409,
          'NAME_TAKEN',
          `The channel ${name} exists. Change it with: drover alerts set`,
        );
      if (!before) await requireRoom(tx, project);
      const secret = before?.type === request.type ? openSettings(this.box, before).secret : undefined;
      const settings = mergeSettings(secret ? { secret } : {}, request.settings);
      return this.save(tx, caller, { ...request, project, name, settings, byHubAdmin: caller.isAdmin });
    });
  }

  /** A hub admin vouches for an address only by giving it, since they may not have seen the one that is there. */
  change(caller: Caller, project: string, name: string, change: ChannelChange): Promise<Channel> {
    return this.commit(async (tx) => {
      const before = await requireChannel(tx, project, name);
      const given = Object.keys(change.settings ?? {});
      const byHubAdmin = caller.isAdmin
        ? before.byHubAdmin === 1 || given.some((setting) => ADDRESSES.includes(setting))
        : before.byHubAdmin === 1 && given.length === 0;
      return this.save(tx, caller, {
        ...{ project, name, type: before.type, byHubAdmin },
        settings: mergeSettings(openSettings(this.box, before), change.settings ?? {}),
        enabled: change.enabled ?? before.enabled === 1,
        on: change.on ?? JSON.parse(before.events),
        offlineAfter: change.offlineAfter ?? before.offlineAfterMs,
      });
    });
  }

  delete(project: string, name: string): Promise<Channel> {
    return this.commit(async (tx) => {
      const row = await requireChannel(tx, project, name);
      await tx
        .deleteFrom('alertChannels')
        .where((eb) => eb.and({ project, name }))
        .execute();
      await updateWaiting(tx, project, name)
        .set({ state: 'failed', lastError: 'Its channel was removed.' })
        .execute();
      return this.present(row);
    });
  }

  private async commit(work: (tx: Db) => Promise<Channel>): Promise<Channel> {
    const channel = await this.db.transaction().execute(work);
    this.onChange();
    return channel;
  }

  private async save(tx: Db, caller: Caller, draft: Draft): Promise<Channel> {
    const { project, name, type, byHubAdmin, settings } = draft;
    const signingSecret =
      type === 'webhook' && settings.secret === undefined ? newWebhookSecret() : undefined;
    const checked = checkSettings(
      type,
      { ...settings, ...(signingSecret && { secret: signingSecret }) },
      byHubAdmin,
    );
    const values = {
      type,
      ...sealSettings(this.box, draft, checked),
      enabled: flag(draft.enabled ?? true),
      events: JSON.stringify([...new Set(draft.on ?? DEFAULT_EVENTS)]),
      offlineAfterMs: draft.offlineAfter ?? OFFLINE_AFTER_MS,
      byHubAdmin: flag(byHubAdmin),
      updatedBy: caller.name,
      updatedAt: Date.now(),
    };
    await tx
      .insertInto('alertChannels')
      .values({ project, name, ...values, failures: 0, pausedUntil: 0, createdAt: values.updatedAt })
      .onConflict((conflict) => conflict.columns(['project', 'name']).doUpdateSet(values))
      .execute();
    await resume(tx, project, name);
    return { ...this.present(await requireChannel(tx, project, name)), signingSecret };
  }

  private present(row: ChannelRow): Channel {
    const { name, project, type, offlineAfterMs, lastError, updatedBy } = row;
    return {
      ...{ name, project, type },
      settings: JSON.parse(row.settings),
      secrets: Object.keys(openSettings(this.box, row)).filter(isSecret),
      enabled: row.enabled === 1,
      on: JSON.parse(row.events),
      offlineAfterMs,
      byHubAdmin: row.byHubAdmin === 1,
      lastError,
      updatedBy,
      updatedAt: isoTime(row.updatedAt),
    };
  }
}

async function requireRoom(tx: Db, project: string): Promise<void> {
  const others = await tx.selectFrom('alertChannels').select('name').where('project', '=', project).execute();
  if (others.length >= MAX_PER_PROJECT)
    throw new ApiError(
      409,
      'TOO_MANY_CHANNELS',
      `A project has at most ${MAX_PER_PROJECT} channels. Remove one.`,
    );
}
