import type { Page } from '../../shared/api/fields.ts';
import type { Server, ServerChange, ServerQuery } from '../../shared/api/servers.ts';
import { LIMITS } from '../../shared/limits.ts';
import { parseSelector } from '../../shared/selector.ts';
import { plural } from '../../shared/units.ts';
import { ApiError, notFound } from '../api-error.ts';
import { loadWorkloads, type Workload } from '../db/open-tasks.ts';
import type { Db, ServerRow } from '../db/schema.ts';
import { isoTime, toPage } from '../http/paging.ts';
import type { AgentSecrets } from './agent-secrets.ts';
import { REMOVED } from './conversation.ts';
import type { Presence } from './presence.ts';

type Labels = Record<string, string>;
type NamedServer = ServerRow & { name: string };

/** The registered servers, as people list and change them. */
export class Servers {
  constructor(
    private readonly db: Db,
    private readonly presence: Presence,
    private readonly secrets: AgentSecrets,
  ) {}

  async list({ on, status, limit, cursor }: ServerQuery): Promise<Page<Server>> {
    const selector = parseSelector(on ?? 'all');
    const rows = (await this.db
      .selectFrom('servers')
      .selectAll()
      .where('name', '>', cursor ?? '')
      .orderBy('name')
      .execute()) as NamedServer[];
    const matches = rows.filter(
      ({ id, name, labels }) =>
        (!status || this.presence.isOnline(id) === (status === 'online')) &&
        selector.matches({ name, labels: JSON.parse(labels) }),
    );
    const workloadOf = await loadWorkloads(this.db);
    return toPage(
      matches,
      limit,
      ({ name }) => name,
      (row) => this.present(row, workloadOf(row.id)),
    );
  }

  async get(nameOrId: string): Promise<Server> {
    const row = await requireServer(this.db, nameOrId);
    return this.present(row, (await loadWorkloads(this.db))(row.id));
  }

  async change(nameOrId: string, change: ServerChange): Promise<Server> {
    const id = await this.db.transaction().execute(async (tx) => {
      const row = await requireServer(tx, nameOrId);
      if (change.name && change.name !== row.name) await requireFreeName(tx, change.name);
      const values = {
        name: change.name ?? row.name,
        labels: mergeLabels(JSON.parse(row.labels), change.labels ?? {}),
        maxTasks: change.maxTasks ?? row.maxTasks,
        draining: (change.draining ?? row.draining) ? (1 as const) : (0 as const),
      };
      await tx.updateTable('servers').set(values).where('id', '=', row.id).execute();
      return row.id;
    });
    this.presence.emit('changed', id);
    return this.get(id);
  }

  async remove(nameOrId: string, force: boolean): Promise<Server> {
    const server = await this.db.transaction().execute(async (tx) => {
      const row = await requireServer(tx, nameOrId);
      const workload = (await loadWorkloads(tx))(row.id);
      if (workload.running > 0 && !force) {
        const message = `${row.name} is running ${plural(workload.running, 'task')}. Drain it and wait, or force this.`;
        throw new ApiError(409, 'SERVER_BUSY', message);
      }
      await tx.updateTable('servers').set({ name: null }).where('id', '=', row.id).execute();
      return this.present(row, workload);
    });
    this.presence.linkOf(server.id)?.dismiss(REMOVED.code, REMOVED.message);
    this.presence.emit('changed', server.id);
    return { ...server, status: 'offline' };
  }

  /** An agent that is offline is asked when it next connects. */
  async rotateSecret(nameOrId: string): Promise<Server> {
    const { id } = await requireServer(this.db, nameOrId);
    const salt = await this.secrets.beginRotation(id);
    this.presence.linkOf(id)?.send({ type: 'secret.rotate', salt });
    return this.get(id);
  }

  private present(row: NamedServer, workload: Workload): Server {
    const vitals = this.presence.vitalsOf(row.id);
    return {
      id: row.id,
      name: row.name,
      status: this.presence.isOnline(row.id) ? 'online' : 'offline',
      labels: JSON.parse(row.labels),
      draining: row.draining === 1,
      maxTasks: row.maxTasks,
      runningTasks: workload.running,
      queuedTasks: workload.queued,
      facts: vitals?.facts ?? JSON.parse(row.facts ?? 'null'),
      metrics: vitals?.metrics ?? JSON.parse(row.metrics ?? 'null'),
      rotationPending: row.rotationSalt !== null,
      secretChangedAt: isoTime(row.secretChangedAt),
      lastSeenAt: isoTime(vitals?.lastSeenAt ?? row.lastSeenAt),
      createdAt: isoTime(row.createdAt),
    };
  }
}

/** An id wins over a name, so that no server can take a name that stands for another. */
async function requireServer(db: Db, nameOrId: string): Promise<NamedServer> {
  const rows = await db
    .selectFrom('servers')
    .selectAll()
    .where((eb) => eb.or([eb('name', '=', nameOrId), eb('id', '=', nameOrId)]))
    .where('name', 'is not', null)
    .execute();
  const row = rows.find(({ id }) => id === nameOrId) ?? rows[0];
  if (!row) throw notFound(`There is no server named "${nameOrId}". List them with: drover servers`);
  return row as NamedServer;
}

export async function requireFreeName(db: Db, name: string): Promise<void> {
  if (!(await db.selectFrom('servers').select('id').where('name', '=', name).executeTakeFirst())) return;
  const message = `A server named "${name}" exists. Choose another with --name, or remove that one first.`;
  throw new ApiError(409, 'NAME_TAKEN', message);
}

/** Returns the labels as they are stored. */
export function mergeLabels(labels: Labels, changes: Record<string, string | null>): string {
  const entries = Object.entries({ ...labels, ...changes }).filter(([, value]) => value !== null);
  if (entries.length > LIMITS.labelCount) {
    throw new ApiError(400, 'INVALID_REQUEST', `A server can have at most ${LIMITS.labelCount} labels.`);
  }
  return JSON.stringify(Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1))));
}
