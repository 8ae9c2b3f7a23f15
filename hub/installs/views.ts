import { sql } from 'kysely';
import type { Page } from '../../shared/api/fields.ts';
import type {
  Credentials,
  Install,
  InstallDetails,
  InstallsQuery,
  InstallsStarted,
} from '../../shared/api/installs.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { inGroups } from '../db/in-groups.ts';
import type { ActionRow, ChangeRow } from '../db/install-tables.ts';
import type { Db } from '../db/schema.ts';
import type { Presence } from '../fleet/presence.ts';
import { toPage } from '../http/paging.ts';
import { type Caller, inProjects } from '../identity/caller.ts';
import type { Origin } from '../runs/commands.ts';
import type { Engine } from '../runs/engine.ts';
import { Desk } from './desk.ts';
import { equals, onServers } from './filters.ts';
import { requireReach } from './guards.ts';
import { selectActions } from './history.ts';
import { sameMethodIn } from './intents.ts';
import type { PasswordStore } from './passwords.ts';
import { presentAction, presentInstall, type Shown } from './present.ts';
import { type Placed, requireChange, requireInstall, selectInstalls, serverOf, topicOf } from './records.ts';
import { type Snapshot, Snapshots, snapshotOf } from './snapshots.ts';

export interface ViewParts {
  db: Db;
  presence: Presence;
  engine: Engine;
  catalog: Catalog;
  passwords: PasswordStore;
}

/** Installs as people see them. Each answer is read in one transaction, since it joins rows that change together. */
export class InstallViews {
  constructor(private readonly parts: ViewParts) {}

  /** By name, and then by age. */
  list(caller: Caller, query: InstallsQuery): Promise<Page<Install>> {
    const [name = '', id = ''] = query.cursor?.split(' ') ?? [];
    const { state, limit } = query;
    return this.read(async (tx) => {
      const rows = await selectInstalls(tx)
        .where(inProjects(caller, 'read:installs', query.project, 'installs.project'))
        .where(equals('installs.name', query.name))
        .where(equals('last.template', query.template))
        .where(equals('state', state === 'all' ? undefined : state))
        .$if(state === undefined, (some) => some.where('state', '!=', 'removed'))
        .where(await onServers(tx, query.on, 'last.serverName'))
        .where(sql<boolean>`(installs.name, installs.id) > (${name}, ${id})`)
        .orderBy('installs.name')
        .orderBy('installs.id')
        .limit(limit + 1)
        .execute();
      const cursorOf = ({ row }: Shown): string => `${row.name} ${row.id}`;
      return toPage(await this.complete(tx, rows), limit, cursorOf, (shown) => presentInstall(caller, shown));
    });
  }

  show(caller: Caller, project: string, id: string): Promise<InstallDetails> {
    return this.read(async (tx) => {
      const [shown] = (await this.complete(tx, [await requireInstall(tx, project, id)])) as [Shown];
      return { ...presentInstall(caller, shown), fields: shown.snapshot.fields };
    });
  }

  /** The installs that a run works on, or has worked on, as they are now: all of them, or one. */
  ofRun(caller: Caller, runId: string, installId?: string): Promise<InstallsStarted> {
    return this.read(async (tx) => {
      const rows = await selectInstalls(tx)
        .innerJoin('installActions as action', 'action.installId', 'installs.id')
        .where('action.runId', '=', runId)
        .where(equals('action.installId', installId))
        .orderBy('action.id')
        .execute();
      return { runId, installs: (await this.complete(tx, rows)).map((it) => presentInstall(caller, it)) };
    });
  }

  /** Resolves when none of them is `working`, or the time is up. That includes what follows the run. */
  async settled(
    project: string,
    which: { runId: string } | { installId: string },
    waitMs: number,
    signal: AbortSignal,
  ): Promise<void> {
    const { db, engine } = this.parts;
    const atWork = db
      .selectFrom('installActions as action')
      .innerJoin('installs', 'installs.id', 'action.installId')
      .select('installs.id')
      .where('runId' in which ? equals('runId', which.runId) : equals('installId', which.installId))
      .where('action.project', '=', project)
      .where('state', '=', 'working')
      .limit(1);
    const deadline = performance.now() + waitMs;
    const watch = engine.watchers.watch(topicOf(project), signal);
    try {
      while (performance.now() < deadline && (await atWork.executeTakeFirst())) {
        if ((await watch.next(deadline - performance.now())) === 'over') return;
      }
    } finally {
      watch.close();
    }
  }

  /** The audit entry is on the disk before they are given out. */
  reveal(id: string, { project, caller, trail }: Origin): Promise<Credentials> {
    return this.read(async (tx) => {
      const install = await requireInstall(tx, project, id);
      requireReach(install, caller.isAdmin);
      const desk = new Desk(tx, this.parts.passwords);
      const { snapshot, passwords } = await desk.read(project, await requireChange(tx, install.changeId));
      const isGone = install.state === 'removed' && !install.hasData;
      const items = snapshot.fields.flatMap(({ key, label = key, reveal }) => {
        const password = passwords.get(key);
        return !isGone && reveal && password?.isGenerated ? { key, label, value: password.value } : [];
      });
      const details = { server: serverOf(install), keys: items.map(({ key }) => key) };
      await trail.note({ target: install.name, details }).write(tx, 'ok');
      return { items };
    });
  }

  private read<Result>(work: (tx: Db) => Promise<Result>): Promise<Result> {
    return this.parts.db.transaction().execute(work);
  }

  private async complete(tx: Db, rows: Placed[]): Promise<Shown[]> {
    const snapshots = new Snapshots(tx);
    const newer = new Map<string, string | null>();
    const shown: Shown[] = [];
    for (const group of inGroups(rows)) {
      const changeIds = group.map(({ changeId }) => changeId);
      const actionIds = group.map(({ actionId }) => actionId);
      const changes = byId(
        await tx.selectFrom('installChanges').selectAll().where('id', 'in', changeIds).execute(),
      );
      const actions = byId(await selectActions(tx).where('action.id', 'in', actionIds).execute());
      for (const row of group) {
        const change = changes.get(row.changeId) as ChangeRow;
        const snapshot = await snapshots.get(row.project, change.snapshot);
        const key = `${row.project} ${snapshot.hash}`;
        if (!newer.has(key)) newer.set(key, await this.newerVersion(tx, row.project, snapshot));
        const last = presentAction(
          { ...(actions.get(row.actionId) as ActionRow), name: row.name },
          this.parts.presence,
        );
        const newerVersion = (row.state !== 'removed' && newer.get(key)) || null;
        shown.push({ row, change, snapshot, last, newerVersion });
      }
    }
    return shown;
  }

  private async newerVersion(tx: Db, project: string, installed: Snapshot): Promise<string | null> {
    const template = (await this.parts.catalog.find(project, installed.template.id, tx))?.template;
    const method = template && sameMethodIn(template.methods, installed.method);
    return method && snapshotOf(template, method).hash !== installed.hash ? template.version : null;
  }
}

function byId<Row extends { id: string }>(rows: Row[]): Map<string, Row> {
  return new Map(rows.map((row) => [row.id, row]));
}
