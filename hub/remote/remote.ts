import type { Logger } from 'pino';
import { REMOTE_LIMITS } from '../../shared/link/features.ts';
import { SECOND } from '../../shared/units.ts';
import { ApiError, forbidden } from '../api-error.ts';
import type { Db } from '../db/schema.ts';
import type { Presence } from '../fleet/presence.ts';
import { noSuchServer, requireServer } from '../fleet/servers.ts';
import { type Caller, can } from '../identity/caller.ts';
import type { Leases } from '../identity/leases.ts';
import { type Place, Visit, type Visitor } from './visit.ts';

/** For what nothing announces, such as the deletion of a project under the admin token. */
const REVIEW_EVERY_MS = 5 * SECOND;

/** Lets people onto servers, by the rules that hold for their tasks, and only for as long as those allow it. */
export class Remote {
  private readonly visits = new Map<Visit, { review(): void; done: Promise<unknown> }>();

  constructor(private readonly parts: { db: Db; presence: Presence; leases: Leases; log: Logger }) {
    parts.presence.on('changed', (serverId) => {
      for (const [{ server }, { review }] of this.visits) if (server.id === serverId) review();
    });
  }

  /** Throws unless the server works for this caller in this project. The gate has checked their right there. */
  async admit(caller: Caller, project: string, nameOrId: string): Promise<Place> {
    const { db } = this.parts;
    const { id, name, adminsOnly } = await requireServer(db, nameOrId);
    const rows = await db.selectFrom('serverProjects').select('project').where('serverId', '=', id).execute();
    const mayUse = caller.isAdmin || !adminsOnly;
    if (mayUse && rows.some((row) => row.project === project)) return { id, name };
    if (!mayUse && rows.some((row) => row.project === project))
      throw forbidden(`${name} can read the hub's keys, so it serves hub admins only.`);
    const isVisible =
      caller.isAdmin || (mayUse && rows.some((row) => can(caller, 'read:servers', row.project)));
    if (!isVisible) throw noSuchServer(nameOrId, true);
    throw forbidden(
      `${name} does not provide for the project ${project}. Name one that it does, with --project.`,
    );
  }

  /** Runs `work` as a visit, which is in the audit log before it begins, and ends with it at the latest. */
  async visit<Result>(
    visitor: Visitor,
    server: Place,
    work: (visit: Visit) => Promise<Result>,
  ): Promise<Result> {
    this.requireRoom(visitor.caller);
    const visit = new Visit(this.parts, visitor, server);
    let { caller } = visitor;
    const recheck = async (latest: Caller): Promise<void> => {
      caller = latest;
      await this.admit(caller, visitor.project, server.id);
    };
    const review = (): void => void recheck(caller).catch((refusal) => visit.end(refusal));
    const reviews = setInterval(review, REVIEW_EVERY_MS);
    const leases = [visitor.lease(), this.parts.leases.grant(caller, recheck)];
    for (const { signal } of leases) signal.addEventListener('abort', () => visit.end(signal.reason));

    const done = visit.run(work).finally(() => {
      clearInterval(reviews);
      for (const { release } of leases) release();
      this.visits.delete(visit);
    });
    this.visits.set(visit, { review, done });
    return done;
  }

  /** Resolves once the end of each visit is in the audit log. */
  async close(): Promise<void> {
    for (const visit of this.visits.keys())
      visit.end(new ApiError(503, 'HUB_STOPPING', 'The hub is stopping.'));
    await Promise.allSettled([...this.visits.values()].map(({ done }) => done));
  }

  private requireRoom({ id }: Caller): void {
    const { visitsPerCaller, visitsPerHub } = REMOTE_LIMITS;
    const own = [...this.visits.keys()].filter(({ visitor }) => visitor.caller.id === id).length;
    if (own >= visitsPerCaller)
      throw new ApiError(429, 'TOO_MANY_OPEN', `You have ${own} terminals and downloads open. Close one.`);
    if (this.visits.size >= visitsPerHub)
      throw new ApiError(
        503,
        'OVERLOADED',
        `${visitsPerHub} terminals and downloads are open. Try again shortly.`,
      );
  }
}
