/** The queries on the path of every server of a run are prepared. */
import type { ApplyOrder } from '../../shared/catalog/operations.ts';
import { notFound } from '../api-error.ts';
import type { ActionRow, ChangeRow, InstallRow } from '../db/install-tables.ts';
import { prepared } from '../db/prepared.ts';
import type { Db } from '../db/schema.ts';
import { INSTALL_LIMITS } from './limits.ts';

export type ChangeOptions = Pick<ApplyOrder, 'onFailure' | 'installMissing' | 'pull'>;
type Id = { id: string };
type OfInstall = { installId: string };

/** Each with its server, and with how its last action stands. */
export function selectInstalls(db: Db) {
  return db
    .selectFrom('installs')
    .innerJoin('servers', 'servers.id', 'installs.serverId')
    .innerJoin('installActions as last', 'last.id', 'installs.actionId')
    .leftJoin('serverProjects', (join) =>
      join
        .onRef('serverProjects.serverId', '=', 'installs.serverId')
        .onRef('serverProjects.project', '=', 'installs.project'),
    )
    .selectAll('installs')
    .select(['servers.name as presentName', 'adminsOnly', 'serverProjects.project as providedProject'])
    .select(['last.serverName as lastName', 'last.isOpen', 'last.isAutomatic', 'last.status']);
}

export type Placed = Awaited<ReturnType<ReturnType<typeof selectInstalls>['execute']>>[number];

/** A server that has been removed goes by the name that it had at the last action. */
export function serverOf({ presentName, lastName }: Pick<Placed, 'presentName' | 'lastName'>): string {
  return presentName ?? lastName;
}

const selectInstall = prepared((db, { id }: Id) => selectInstalls(db).where('installs.id', '=', id));

export async function findInstall(db: Db, id: string): Promise<Placed | undefined> {
  return (await selectInstall(db, { id }))[0];
}

export async function requireInstall(db: Db, project: string, id: string): Promise<Placed> {
  const row = await findInstall(db, id);
  if (row?.project === project) return row;
  throw notFound(`There is no install "${id.slice(0, 100)}" in ${project}. List them with: drover installs`);
}

export const insertInstall = prepared((db, row: InstallRow) => db.insertInto('installs').values(row));

export const updateInstall = prepared((db, { id, change }: Id & { change: Partial<InstallRow> }) =>
  db.updateTable('installs').set(change).where('id', '=', id),
);

const selectChange = prepared((db, { id }: Id) =>
  db.selectFrom('installChanges').selectAll().where('id', '=', id),
);

export async function requireChange(db: Db, id: string): Promise<ChangeRow> {
  const [row] = await selectChange(db, { id });
  if (!row) throw new Error(`the change ${id} of an install is missing`);
  return row;
}

const selectChangeAt = prepared((db, { installId, position }: OfInstall & { position: number }) =>
  db
    .selectFrom('installChanges')
    .selectAll()
    .where('installId', '=', installId)
    .where('position', '=', position),
);

export async function changeAt(db: Db, installId: string, position: number): Promise<ChangeRow> {
  const [row] = await selectChangeAt(db, { installId, position });
  if (!row) throw new Error(`change ${position} of the install ${installId} is missing`);
  return row;
}

export const insertChange = prepared((db, row: ChangeRow) => db.insertInto('installChanges').values(row));

export const updateChange = prepared((db, { id, change }: Id & { change: Partial<ChangeRow> }) =>
  db.updateTable('installChanges').set(change).where('id', '=', id),
);

/** Deletes those outside the two positions. */
export const keepChanges = prepared((db, { installId, from, to }: OfInstall & { from: number; to: number }) =>
  db
    .deleteFrom('installChanges')
    .where('installId', '=', installId)
    .where((eb) => eb.or([eb('position', '<', from), eb('position', '>', to)])),
);

export function optionsOf({ options }: Pick<ChangeRow, 'options'>): ChangeOptions {
  return JSON.parse(options);
}

export const insertAction = prepared((db, row: ActionRow) => db.insertInto('installActions').values(row));

export const updateAction = prepared((db, { id, change }: Id & { change: Partial<ActionRow> }) =>
  db.updateTable('installActions').set(change).where('id', '=', id),
);

export const selectLastAttempt = prepared((db, of: Pick<ActionRow, 'installId' | 'changeId' | 'kind'>) =>
  db
    .selectFrom('installActions')
    .select(['attempt', 'status'])
    .where('installId', '=', of.installId)
    .where('changeId', '=', of.changeId)
    .where('kind', '=', of.kind)
    .orderBy('id', 'desc')
    .limit(1),
);

/** Marks the attempts that failed to make this change. */
export const markRolledBack = prepared((db, of: Pick<ActionRow, 'installId' | 'changeId'>) =>
  db
    .updateTable('installActions')
    .set({ rolledBack: 1 })
    .where('installId', '=', of.installId)
    .where('changeId', '=', of.changeId)
    .where('kind', 'not in', ['rollback', 'uninstall'])
    .where('status', '!=', 'completed'),
);

export const pruneActions = prepared((db, { installId }: OfInstall) => {
  const newest = db.selectFrom('installActions').select('id').where('installId', '=', installId);
  return db
    .deleteFrom('installActions')
    .where('installId', '=', installId)
    .where('id', '<=', newest.orderBy('id', 'desc').limit(1).offset(INSTALL_LIMITS.actions));
});

/** What those who wait for an install watch, in place of a run's id. */
export function topicOf(project: string): string {
  return `installs ${project}`;
}
