import type { Logger } from 'pino';
import { isFinal } from '../../shared/statuses.ts';
import { MINUTE } from '../../shared/units.ts';
import { ApiError } from '../api-error.ts';
import { pruneAudit, type Trail } from '../audit/audit-log.ts';
import { inGroups } from '../db/in-groups.ts';
import type { Db } from '../db/schema.ts';
import { expireArtifacts } from './artifacts/expiry.ts';
import { requireRun } from './history.ts';
import type { Ledger } from './ledger.ts';
import type { Blobs } from './output/blobs.ts';

const RUNS_PER_COMMIT = 50;

export interface RetentionPolicy {
  maxAgeMs: number;
  maxBytes: number;
  maxArtifactBytes: number;
  auditAgeMs: number;
}

/** Deletes old audit entries and artifacts, and runs that have ended: those that are too old, and the oldest while all output is too large. */
export class Retention {
  private timer: NodeJS.Timeout | undefined;
  private sweeping: Promise<void> | undefined;
  private isClosed = false;

  constructor(
    private readonly db: Db,
    private readonly ledger: Ledger,
    private readonly blobs: Blobs,
    private readonly policy: RetentionPolicy,
  ) {}

  /** Sweeps now, and then every minute. */
  start(log: Logger): void {
    this.sweeping = this.sweep(Date.now())
      .then((runs) => void (runs > 0 && log.info({ runs }, 'deleted old runs')))
      .catch((error) => log.error({ err: error }, 'could not delete old runs'))
      .finally(() => {
        if (!this.isClosed) this.timer = setTimeout(() => this.start(log), MINUTE);
      });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.timer);
    await this.sweeping;
  }

  async sweep(now: number): Promise<number> {
    const { total } = await this.db
      .selectFrom('runs')
      .select(({ fn }) => fn.sum<number | null>('storedBytes').as('total'))
      .executeTakeFirstOrThrow();
    let excess = (total ?? 0) - this.policy.maxBytes;
    let deleted = 0;
    while (!this.isClosed) {
      const oldest = await this.db
        .selectFrom('runs')
        .select(['id', 'finishedAt', 'storedBytes'])
        .where('finishedAt', 'is not', null)
        .orderBy('finishedAt')
        .limit(RUNS_PER_COMMIT)
        .execute();
      const doomed: string[] = [];
      for (const { id, finishedAt, storedBytes } of oldest) {
        if (excess <= 0 && now - (finishedAt ?? now) <= this.policy.maxAgeMs) break;
        doomed.push(id);
        excess -= storedBytes;
      }
      await this.deleteRuns(doomed);
      deleted += doomed.length;
      if (doomed.length < RUNS_PER_COMMIT) break;
    }
    const { db, blobs, ledger } = this;
    await expireArtifacts({ db, blobs, ledger }, this.policy.maxArtifactBytes, () => this.isClosed);
    await pruneAudit(this.db, now - this.policy.auditAgeMs);
    return deleted;
  }

  async deleteRun(id: string, trail: Trail): Promise<void> {
    const { status } = await requireRun(this.db, id);
    if (!isFinal(status)) throw new ApiError(409, 'RUN_ACTIVE', `Run ${id} has not ended. Cancel it first.`);
    await this.deleteRuns([id], trail);
  }

  /** The files go first: that makes room for the commit on a full disk, and a crash leaves none without a row. */
  async deleteRuns(runIds: string[], trail?: Trail): Promise<void> {
    for (const ids of inGroups(runIds, RUNS_PER_COMMIT)) {
      await Promise.all(ids.map((id) => this.blobs.deleteRun(id)));
      await this.ledger.commit(async ({ tx }) => {
        await tx.deleteFrom('runs').where('id', 'in', ids).execute();
        await trail?.write(tx, 'ok');
      });
    }
  }
}
