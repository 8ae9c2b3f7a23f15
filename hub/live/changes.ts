import type { MiddlewareHandler } from 'hono';
import type { Topic } from '../../shared/api/live.ts';
import type { Env } from '../http/routing.ts';
import { isRead } from '../identity/gate.ts';

/** Listeners hear of changes at most this often. After a quiet time they hear at once. */
const PAUSE_MS = 500;

export interface Change {
  topic: Topic;
  /** Without one, it concerns everyone. */
  project: string | undefined;
}

/** Says that something has changed, and not what. Whoever hears it asks the API, with their own rights. */
export class Changes {
  private readonly listeners = new Set<(changes: Change[]) => void>();
  private readonly pending = new Map<string, Change>();
  private timer: NodeJS.Timeout | undefined;

  announce(topic: Topic, project?: string): void {
    if (this.listeners.size === 0) return;
    this.pending.set(`${topic} ${project ?? ''}`, { topic, project });
    this.timer ??= setTimeout(() => this.tell(), 0).unref();
  }

  listen(listener: (changes: Change[]) => void, until: AbortSignal): void {
    this.listeners.add(listener);
    until.addEventListener('abort', () => this.listeners.delete(listener));
  }

  private tell(): void {
    const changes = [...this.pending.values()];
    this.pending.clear();
    this.timer = changes.length > 0 ? setTimeout(() => this.tell(), PAUSE_MS).unref() : undefined;
    if (changes.length > 0) for (const listener of this.listeners) listener(changes);
  }
}

/** The ledger announces runs itself, and the others change nothing that is shown. */
const SILENT =
  /^(auth\.|task\.|webhook\.receive|container\.export|install\.credentials|profile\.(validate|test)|run\.(?!delete))/;
/** Someone who has just left a project must hear of that too. */
const FOR_EVERYONE = /^(member|project)\./;

/** Announces each request that has changed something. */
export function announceRequests(changes: Changes): MiddlewareHandler<Env> {
  return async (c, next) => {
    await next();
    const { policy, project } = c.var;
    if (isRead(c) || c.res.status >= 400 || typeof policy !== 'object' || SILENT.test(policy.action)) return;
    const { access, action } = policy;
    if (typeof access === 'object' && access.plans && (await c.req.json()).dryRun) return;
    changes.announce('all', FOR_EVERYONE.test(action) ? undefined : project);
  };
}
