import type { Page } from '../../shared/api/fields.ts';
import type { ActionsQuery, InstallAction, InstallSummary } from '../../shared/api/installs.ts';
import { DEFAULT_PROJECT } from '../../shared/rights.ts';
import { notFound } from '../api-error.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { Db } from '../db/schema.ts';
import type { Presence } from '../fleet/presence.ts';
import { toPage } from '../http/paging.ts';
import { type Caller, can, inProjects } from '../identity/caller.ts';
import { equals, onServers } from './filters.ts';
import { INSTALL_LIMITS } from './limits.ts';
import { presentAction } from './present.ts';

export function selectActions(db: Db) {
  return db
    .selectFrom('installActions as action')
    .innerJoin('installs', 'installs.id', 'action.installId')
    .selectAll('action')
    .select('installs.name');
}

/** What has been done to installs. */
export class InstallHistory {
  constructor(private readonly parts: { db: Db; presence: Presence; catalog: Catalog }) {}

  /** Newest first. */
  async list(caller: Caller, query: ActionsQuery): Promise<Page<InstallAction>> {
    const { db, presence } = this.parts;
    const { cursor, limit } = query;
    const rows = await selectActions(db)
      .innerJoin('servers', 'servers.id', 'action.serverId')
      .where(inProjects(caller, 'read:installs', query.project, 'action.project'))
      .where(equals('installs.name', query.name))
      .where(equals('action.template', query.template))
      .where(equals('action.installId', query.installId))
      .where(equals('action.runId', query.runId))
      .where(await onServers(db, query.on, 'action.serverName'))
      .$if(cursor !== undefined, (page) => page.where('action.id', '<', cursor ?? ''))
      .orderBy('action.id', 'desc')
      .limit(limit + 1)
      .execute();
    return toPage(
      rows,
      limit,
      ({ id }) => id,
      (row) => presentAction(row, presence),
    );
  }

  async show(project: string, id: string): Promise<InstallAction> {
    const row = await selectActions(this.parts.db).where('action.id', '=', id).executeTakeFirst();
    if (row?.project === project) return presentAction(row, this.parts.presence);
    throw notFound(`There is no action "${id.slice(0, 100)}" in ${project}. See: drover installs history`);
  }

  async summary(caller: Caller, project: string | undefined): Promise<InstallSummary> {
    const { db, catalog } = this.parts;
    const rows = await db
      .selectFrom('installs')
      .select(({ fn }) => ['state', fn.countAll<number>().as('count')])
      .where(inProjects(caller, 'read:installs', project))
      .groupBy('state')
      .execute();
    const count = (wanted: string): number => Number(rows.find(({ state }) => state === wanted)?.count ?? 0);
    const home = project ?? caller.key?.project ?? DEFAULT_PROJECT;
    // No project has an empty name, so that gives the shipped ones.
    const templates = await catalog.ids(can(caller, 'read:installs', home) ? home : '');
    return {
      templates: templates.length,
      installed: count('installed'),
      working: count('working'),
      failed: count('failed'),
      recent: (await this.list(caller, { project, limit: INSTALL_LIMITS.recentActions })).items,
    };
  }
}
